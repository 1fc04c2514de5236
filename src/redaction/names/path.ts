import { normalise } from './words.js'

/** The keys in `a.b`, `a[b]` or `/a/b`. */
export function stepsOf(name: string): string[] {
  return name.match(/[^./[\]]+/g) ?? []
}

/** An entry of the setting: keys parted by dots, in which `*` stands for any characters of one key. */
export class Path {
  /** Each step, split at its stars. */
  private readonly steps: readonly (readonly string[])[]

  constructor(readonly text: string) {
    this.steps = stepsOf(normalise(text).replace(/^details\.(?=.)/, '')).map(step => step.split('*'))
  }

  get length(): number {
    return this.steps.length
  }

  /** Whether the keys that lead to a value end in the first `count` steps. */
  ends(keys: readonly string[], count: number = this.length): boolean {
    const start = keys.length - count
    return start >= 0 && this.steps.every((parts, i) => i >= count || fits(normalise(keys[start + i] ?? ''), parts))
  }

  /** Whether the value that these keys lead to may hold the path's end. */
  passes(keys: readonly string[]): boolean {
    return this.steps.some((_, count) => count > 0 && this.ends(keys, count))
  }
}

function fits(key: string, [first = '', ...others]: readonly string[]): boolean {
  const last = others.pop()
  if (last === undefined || !key.startsWith(first)) return last === undefined && key === first
  let at = first.length
  for (const part of others) {
    at = key.indexOf(part, at)
    if (at === -1) return false
    at += part.length
  }
  return key.length - last.length >= at && key.endsWith(last)
}
