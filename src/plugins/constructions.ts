// Finds each `new` that is applied to one of nlogs' logger classes, under whatever name the file has for it.
import { bindings, type Declaration, declaredBy, items, statementFrom } from './declarations.js'
import { isWord, type Token } from './tokens.js'

export interface Construction {
  /** Where the class's expression ends. */
  readonly end: number
  /** The parentheses, which `new Logger` lacks. */
  readonly list: Token | undefined
  /** The argument's tokens. */
  readonly source: readonly Token[]
  /** Whether the argument stands for the file that it is written in. */
  readonly meansOwnFile: boolean
}

interface Scope {
  readonly declarations: ReadonlyMap<string, Declaration>
  readonly outer: Scope | undefined
  /** For the whole file, the first tokens of the initialisers whose variables are assigned again. */
  readonly overwritten: Set<Token>
}

type Visitor = (tokens: readonly Token[], index: number, scope: Scope) => void

const SPECIFIER = /^['"`](?:nlogs|npm:nlogs(?:@[^/]+)?)(?:\/lite)?['"`]$/
/** The module and its classes need not be told apart: `require('nlogs')` is both. */
const CLASS_EXPORT = /^['"`]?(?:Logger|TemplateLogger|default)['"`]?$/
/** What tsc, esbuild, Babel, SWC and Rollup wrap a `require` in, and what a minifier makes of those names. */
const INTEROP = /^(?:_+(?:importDefault|importStar|toESM|interop\w+)|[\w$]{1,2})$/
const REQUIRE = /^_*require$/
const OWN_FILE = /^(?:import\.meta(?:\.url|\.filename)?|module(?:\.filename)?|__filename|undefined)$/
/** A type's tokens, with no operator after them that would make another value. */
const TYPE = /^(?!.*(?:\|\||&&))[\w$.<>|&[{]+$/
const NO_PARAMETERS = /^(?:if|while|switch|with)$/
/** Ends a circle such as `var a = b, b = a`. */
const MOST_ALIASES = 8

/** Leaves out those with several arguments, as a stamped one has. */
export function constructionsIn(tokens: readonly Token[]): Construction[] {
  // A variable that is given another value anywhere may hold that one at any `new`.
  const file: Scope = { declarations: new Map(), outer: undefined, overwritten: new Set() }
  visit(tokens, file, (run, index, scope) => {
    const { value, isVariable } = (isAssigned(run, index) && declarationOf(run[index]?.text ?? '', scope)) || {}
    if (isVariable && value?.[0] && value[0] !== run[index + 2]) file.overwritten.add(value[0])
  })
  const found: Construction[] = []
  visit(tokens, file, (run, index, scope) => {
    const construction = run[index]?.text === 'new' && constructionAt(run, index + 1, scope)
    if (construction) found.push(construction)
  })
  return found
}

function isAssigned(tokens: readonly Token[], index: number): boolean {
  return tokens[index + 1]?.text === '=' && tokens[index + 2]?.text !== '=' && tokens[index - 1]?.text !== '.'
}

function visit(tokens: readonly Token[], outer: Scope, see: Visitor): void {
  const block = scopeOf(declaredBy(tokens), outer)
  // The functions and loops that have begun in this run of tokens and not yet ended, innermost last.
  const open: { readonly scope: Scope; readonly end: number }[] = []
  for (const [index, token] of tokens.entries()) {
    while ((open.at(-1)?.end ?? Infinity) <= token.start) open.pop()
    const head = headAt(tokens, index)
    if (head) open.push({ scope: scopeOf(head.declarations, open.at(-1)?.scope ?? block), end: head.end })
    const scope = open.at(-1)?.scope ?? block
    if (token.inner) visit(token.inner, scope, see)
    else see(tokens, index, scope)
  }
}

function scopeOf(declarations: readonly Declaration[], outer: Scope): Scope {
  return declarations.length === 0
    ? outer
    : { ...outer, declarations: new Map(declarations.map(it => [it.name, it])), outer }
}

/** For the parameters of a function or `catch`, or the head of a loop: what it declares, and where its body ends. */
function headAt(tokens: readonly Token[], index: number): { declarations: Declaration[]; end: number } | undefined {
  const token = tokens[index]
  const before = tokens[index - 1]?.text ?? ''
  const isList = token?.text === '('
  const isLoop = isList && (before === 'for' || tokens[index - 2]?.text === 'for')
  if (!token || (isList ? NO_PARAMETERS.test(before) : tokens[index + 1]?.text !== '=>')) return undefined
  if (isList && isHeritage(tokens, index)) return undefined
  const opening = isList && tokens[index + 1]?.text === ':' ? afterReturnType(tokens, index + 2) : index + 1
  const isArrow = tokens[opening]?.text === '=>'
  if (!isArrow && !isLoop && tokens[opening]?.text !== '{') return undefined
  const start = isArrow ? opening + 1 : opening
  const body = tokens[start]?.text === '{' ? tokens[start] : items(statementFrom(tokens, start))[0]?.at(-1)
  const declared = isLoop ? declaredBy(token.inner ?? []) : bindings(token.inner ?? [token])
  // A parameter's default says nothing of what is passed.
  return { declarations: declared.map(({ name }) => ({ name, members: [] })), end: (body ?? token).end }
}

/** In `class A extends mixin(B) {`, the list is a call's. */
function isHeritage(tokens: readonly Token[], index: number): boolean {
  let before = index - 1
  while (tokens[before]?.text !== 'extends' && (isWord(tokens[before]) || /^[.(]$/.test(tokens[before]?.text ?? '')))
    before--
  return tokens[before]?.text === 'extends'
}

function afterReturnType(tokens: readonly Token[], start: number): number {
  let index = start + 1
  while (isWord(tokens[index]) || /^[<>.,|&['"]/.test(tokens[index]?.text ?? '')) index++
  return index
}

function constructionAt(tokens: readonly Token[], start: number, scope: Scope | undefined): Construction | undefined {
  const after = afterLoggerClass(tokens, start, scope, 0)
  if (after === undefined) return undefined
  const list = tokens[after]?.text === '(' ? tokens[after] : undefined
  const [source = [], second] = items(list?.inner ?? [])
  if (second || source[0]?.text === '...') return undefined
  const words = withoutTypes(source)
  const meansOwnFile = OWN_FILE.test(words.join('')) && (words[0] !== 'module' || !scopeWith('module', scope))
  return { end: tokens[after - 1]?.end ?? 0, list, source, meansOwnFile }
}

/** The words of an expression, less TypeScript's `!`, `as T`, `satisfies T` and `<T>`, and parentheses around its start. */
function withoutTypes(tokens: readonly Token[]): string[] {
  const words = tokens.map(({ text }) => text)
  const start = words[0] === '<' ? words.indexOf('>') + 1 : 0
  const cast = words.findIndex(word => word === 'as' || word === 'satisfies')
  const end = cast > 0 && TYPE.test(words.slice(cast + 1).join('')) ? cast : words.length
  const [first, ...rest] = tokens.slice(start, end)
  if (!first) return []
  const head = first.text === '(' ? withoutTypes(first.inner ?? []) : [first.text]
  return [...head, ...rest.map(({ text }) => text).filter(word => word !== '!')]
}

function scopeWith(name: string, scope: Scope | undefined): Scope | undefined {
  return !scope || scope.declarations.has(name) ? scope : scopeWith(name, scope.outer)
}

function declarationOf(name: string, scope: Scope): Declaration | undefined {
  return scopeWith(name, scope)?.declarations.get(name)
}

/** The index after the expression at `start`, if its value is nlogs or one of its logger classes. */
function afterLoggerClass(
  tokens: readonly Token[],
  start: number,
  scope: Scope | undefined,
  aliases: number,
): number | undefined {
  const [first, second] = tokens.slice(start, start + 2)
  if (!first) return undefined
  if (first.text === 'await') return afterLoggerClass(tokens, start + 1, scope, aliases)
  const loads = second?.text === '(' && (first.text === 'import' || REQUIRE.test(first.text))
  const wraps = second?.text === '(' && INTEROP.test(first.text) && REQUIRE.test(second.inner?.[0]?.text ?? '')
  let isNlogs: boolean
  if (loads) isNlogs = SPECIFIER.test(second.inner?.[0]?.text ?? '')
  else if (wraps) isNlogs = isLoggerClass(second.inner, scope, aliases)
  else if (first.text === '(') isNlogs = isLoggerClass(first.inner, scope, aliases)
  else isNlogs = namesLoggerClass(first.text, scope, aliases)
  let index = start + (loads || wraps ? 2 : 1)
  for (; isNlogs && /^[.[]$/.test(tokens[index]?.text ?? ''); index++) {
    const member = tokens[index]?.inner?.[0] ?? tokens[++index]
    isNlogs = CLASS_EXPORT.test(member?.text ?? '')
  }
  return isNlogs ? index : undefined
}

function isLoggerClass(value: readonly Token[] | undefined, scope: Scope | undefined, aliases: number): boolean {
  const after = value && afterLoggerClass(value, 0, scope, aliases)
  // A word that follows is `as`, or the next statement's first; an operator or a call would make it another value.
  return after !== undefined && (!value?.[after] || value[after].text === ',' || isWord(value[after]))
}

function namesLoggerClass(name: string, scope: Scope | undefined, aliases: number): boolean {
  const home = scopeWith(name, scope)
  const { value, members = [] } = home?.declarations.get(name) ?? {}
  if (!value?.[0] || home?.overwritten.has(value[0])) return false
  if (aliases > MOST_ALIASES || !members.every(member => CLASS_EXPORT.test(member))) return false
  return SPECIFIER.test(value[0]?.text ?? '') || isLoggerClass(value, home, aliases + 1)
}
