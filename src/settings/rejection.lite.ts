// What rejection.ts gives in nlogs/lite, which has no room for suggestions.
export function rejection(value: unknown, what: string, _valid?: readonly string[]): TypeError {
  return new TypeError(`"${String(value)}" is not ${what}`)
}
