const COLOR = /\x1b\[[\d;]*m/g

export function withoutColor(text: string): string {
  return text.includes('\x1b') ? text.replace(COLOR, '') : text
}
