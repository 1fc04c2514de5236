/** The text with each number and hex id as `0`, so that lines from one place in the code come out the same. */
export function fingerprint(text: string): string {
  return text.replace(/[a-f-]{0,32}\d[\da-f-]*/gi, '0')
}
