// Finds the names that a run of tokens declares, so that a `Logger` can be traced to where it came from.
import { isWord, type Token } from './tokens.js'

export interface Declaration {
  readonly name: string
  /** The tokens that give it its value: an initialiser, or an import's specifier. */
  readonly value?: readonly Token[] | undefined
  /** The members of that value that lead to it: `['Logger']` for `{ Logger: Log }`. */
  readonly members: readonly string[]
}

const STATEMENT_START = /^(?:;|const|let|var|export|return|throw|if|for|while|switch|try)$/

/** What the statements in `tokens` declare. A `var` counts for its own block only. */
export function declaredBy(tokens: readonly Token[]): Declaration[] {
  return tokens.flatMap(({ text }, index): Declaration[] => {
    if (tokens[index - 1]?.text === '.') return []
    const next = tokens[index + 1]
    if (text === 'import') return imported(tokens, index + 1)
    if (text === 'const' || text === 'let' || text === 'var') return bindings(statementFrom(tokens, index + 1))
    if (text === 'class' || text === 'function' || text === 'enum') {
      return next && isWord(next) ? [{ name: next.text, members: [] }] : []
    }
    return []
  })
}

/** The names in a list of parameters or declarators. */
export function bindings(tokens: readonly Token[]): Declaration[] {
  return items(tokens).flatMap(item => {
    const start = item.findIndex(({ text }) => !/^(?:\.\.\.|private|protected|public|readonly)$/.test(text))
    const [target, next] = item.slice(start, start + 2)
    // Anything else is the tail of a type that holds a comma.
    if (next && !/^[=:?!]$/.test(next.text) && !isWord(next)) return []
    const equals = item.findIndex(({ text }) => text === '=')
    return bound(target, equals === -1 ? undefined : item.slice(equals + 1), [])
  })
}

/** The tokens from `start` to the end of their statement, as far as that can be told without parsing it. */
export function statementFrom(tokens: readonly Token[], start: number): readonly Token[] {
  let end = start
  while (end < tokens.length && (!STATEMENT_START.test(tokens[end]?.text ?? '') || tokens[end - 1]?.text === '.')) end++
  return tokens.slice(start, end)
}

/** The parts of a list, between its commas. */
export function items(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]]
  for (const token of tokens) {
    if (token.text === ',') parts.push([])
    else parts.at(-1)?.push(token)
  }
  return parts.filter(part => part.length > 0)
}

function bound(target: Token | undefined, value: Declaration['value'], members: readonly string[]): Declaration[] {
  if (target?.text === '[') return bindings(target.inner ?? []).map(({ name }) => ({ name, members: [] }))
  if (target?.text !== '{') return target && isWord(target) ? [{ name: target.text, value, members }] : []
  return items(target.inner ?? []).flatMap(([key, next, renamed]) =>
    key?.text === '...'
      ? bound(next, undefined, [])
      : bound(next?.text === ':' ? renamed : key, value, [...members, key?.text ?? '']),
  )
}

function imported(tokens: readonly Token[], start: number): Declaration[] {
  if (/^[('".:]/.test(tokens[start]?.text ?? '')) return []
  const statement = statementFrom(tokens, start)
  // TypeScript's `import Logger = require('nlogs')`.
  if (statement[1]?.text === '=') return bindings(statement)
  const specifier = statement.findIndex(({ text }) => /^['"]/.test(text))
  if (specifier < 1) return []
  const value = statement.slice(specifier, specifier + 1)
  return items(statement.slice(0, specifier - 1)).flatMap(clause => {
    const last = clause.at(-1)
    if (last?.text !== '{') return bound(last, value, [])
    return items(last.inner ?? []).flatMap(entry => bound(entry.at(-1), value, [entry[0]?.text ?? '']))
  })
}
