import { consoleMethodAt } from '../rules/levels.js'

/** A lazy value has this form in every version. */
export const MARKER: unique symbol = Symbol.for('nlogs.marker')

/**
 * `head` starts the line, and the fields of `scopes` end it. The console fills the placeholders, and gets every object as
 * it is. Never throws.
 */
export function print(rank: number, head: string, args: readonly unknown[], scopes: readonly unknown[]): void {
  try {
    const fields: object = Object.assign({}, ...scopes)
    const [first] = args
    const literals = Array.isArray(first) && (first as Partial<TemplateStringsArray>).raw
    const values = args.slice(literals ? 1 : 0).map(evaluated)
    const format = literals
      ? literals
          .map((raw, i) => (i ? placeholderFor(values[i - 1]) : '') + (first[i] ?? raw).replaceAll('%', '%%'))
          .join('')
      : values.length > 1 && typeof first === 'string' && values.shift()
    if (Object.keys(fields).length > 0) values.push(evaluated(fields))
    console[consoleMethodAt(rank)](format ? `%s ${format}` : '%s', head, ...values)
  } catch (error) {
    // A getter or a lazy value has thrown.
    console[consoleMethodAt(rank)]('%s', head, ...args, error)
  }
}

function placeholderFor(value: unknown): string {
  return typeof value === 'string' ? '%s' : '%o'
}

/** Only an object that holds a lazy value is copied. */
function evaluated(arg: unknown): unknown {
  if (isLazy(arg)) return arg.content()
  if (arg?.constructor !== Object || !Object.values(arg).some(isLazy)) return arg
  return Object.fromEntries(Object.entries(arg).map(([key, value]) => [key, isLazy(value) ? value.content() : value]))
}

function isLazy(value: unknown): value is { content(): unknown } {
  return Object(value)[MARKER] === 'lazy'
}
