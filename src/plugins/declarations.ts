// Finds the names that a run of tokens declares, so that a `Logger` can be traced to where it came from.
import { isWord, type Token } from './tokens.js'

export interface Declaration {
  readonly name: string
  /** The tokens that give it its value: an initialiser, or an import's specifier. */
  readonly value?: readonly Token[] | undefined
  /** The members of that value that lead to it: `['Logger']` for `{ Logger: Log }`. */
  readonly members: readonly string[]
  /** Whether it is declared by `let` or `var`. */
  readonly isVariable?: boolean
}

const STATEMENT_START = /^(?:;|const|let|var|export|return|throw|if|for|while|switch|try)$/

const BEFORE_BLOCK = /^(?:if|for|await|while|switch|catch|with|else|try|finally|do|[;:{])$/

/** What the statements in `tokens` declare. A `var` in one of their blocks counts too, as a value that is not known. */
export function declaredBy(tokens: readonly Token[]): Declaration[] {
  return [...declaredIn(tokens), ...hoisted(tokens)]
}

function hoisted(tokens: readonly Token[]): Declaration[] {
  return tokens.flatMap(({ text, inner }, index): Declaration[] => {
    const before = tokens[index - (text === '{' && tokens[index - 1]?.text === '(' ? 2 : 1)]
    if (!inner || !BEFORE_BLOCK.test(before?.text ?? ';')) return []
    const own = inner.flatMap((token, at) => (token.text === 'var' ? bindings(statementFrom(inner, at + 1)) : []))
    return [...own.map(({ name }) => ({ name, members: [] })), ...hoisted(inner)]
  })
}

function declaredIn(tokens: readonly Token[]): Declaration[] {
  return tokens.flatMap(({ text }, index): Declaration[] => {
    if (tokens[index - 1]?.text === '.') return []
    const next = tokens[index + 1]
    if (text === 'import') return imported(tokens, index + 1)
    if (text === 'const' || text === 'let' || text === 'var')
      return bindings(statementFrom(tokens, index + 1)).map(it => ({ ...it, isVariable: text !== 'const' }))
    if (text === 'class' || text === 'function' || text === 'enum') {
      return next && isWord(next) ? [{ name: next.text, members: [] }] : []
    }
    return []
  })
}

/** The names in a list of parameters or declarators. */
export function bindings(tokens: readonly Token[]): Declaration[] {
  return items(withoutTypeArguments(tokens)).flatMap(item => {
    const start = item.findIndex(({ text }) => !/^(?:\.\.\.|private|protected|public|readonly)$/.test(text))
    const [target, next] = item.slice(start, start + 2)
    if (next && !/^[=:?!]$/.test(next.text) && !isWord(next)) return []
    const equals = item.findIndex(({ text }) => text === '=')
    return bound(target, equals === -1 ? undefined : item.slice(equals + 1), [])
  })
}

/** The commas of `Map<string, Logger>` part no declarators. With an `=` between them, `<` and `>` are comparisons. */
function withoutTypeArguments(tokens: readonly Token[]): Token[] {
  const kept: Token[] = []
  let openings: number[] = []
  for (const token of tokens) {
    if (token.text === '=') openings = []
    if (token.text === '<') openings.push(kept.length)
    const opening = token.text === '>' ? openings.pop() : undefined
    if (opening !== undefined) kept.length = opening + 1
    kept.push(token)
  }
  return kept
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
