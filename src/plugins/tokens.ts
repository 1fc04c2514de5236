// Splits JavaScript, TypeScript and JSX just far enough to tell code from text. A bundler's own parser will not do:
// esbuild and Turbopack lend none, and a plugin sees a file before its types and JSX are compiled away.

export interface Token {
  /** A word, a punctuator, a string with its quotes, or a group's opening bracket. Other literals are `LITERAL`. */
  readonly text: string
  readonly start: number
  readonly end: number
  /** What lies between a group's brackets, or the code that a template or a JSX element embeds. */
  readonly inner?: readonly Token[]
}

/** Stands for a template that embeds code, a regular expression or a JSX element. */
const LITERAL = '`'

const BLANK = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/|^#!.*)*/y
const PLAIN =
  /[\p{ID_Continue}$#\\]+|'[^'\\\n]*(?:\\\r?[\s\S][^'\\\n]*)*'|"[^"\\\n]*(?:\\\r?[\s\S][^"\\\n]*)*"|=>|\.\.\.|\+\+|--|<<|[\s\S]/uy
const REGEXP = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y
const TEMPLATE_TEXT = /(?:[^`\\$]+|\\[\s\S]|\$(?!\{))*/y
const JSX_NAME = /[\p{ID_Continue}$.:-]+/uy
const JSX_ATTRIBUTE = /[\p{ID_Continue}$:-]+|=|"[^"]*"|'[^']*'/uy
const JSX_TEXT = /[^<>{}]*/y
const JSX_CLOSING_TAG = /<\s*\/[^<>]*>/y
const TYPE_ARGUMENTS = /<(?:=>|[^<>]|<(?:[^<>]|<[^<>]*>)*>)*>/y

const BEFORE_OPERAND = /^(?:await|case|default|delete|do|else|in|instanceof|new|of|return|throw|typeof|void|yield)$/
const BEFORE_CONDITION = /^(?:for|if|while|with)$/

export function isWord(token: Token | undefined): boolean {
  return token !== undefined && /^[\p{ID_Continue}$#\\]/u.test(token.text)
}

/** The tokens of `code`, with each pair of brackets as one. Code that is not valid gives tokens too. */
export function tokenize(code: string, hasJsx: boolean): Token[] {
  return new Scanner(code, hasJsx).tokens(false)
}

/** Whether a `/` or a `<` after these tokens starts a value, and so is no operator. */
function expectsOperand(tokens: readonly Token[], code: string): boolean {
  const last = tokens.at(-1)
  const before = tokens.at(-2)
  if (!last) return true
  if (isWord(last)) return BEFORE_OPERAND.test(last.text) && before?.text !== '.'
  if (last.text === '(') return BEFORE_CONDITION.test(before?.text ?? '') && tokens.at(-3)?.text !== '.'
  // TypeScript's `value!` ends an operand.
  if (last.text === '!') return /\s/.test(code.charAt(last.start - 1)) || expectsOperand(tokens.slice(-4, -1), code)
  return !/^(?:['"`[]|\+\+|--)/.test(last.text)
}

class Scanner {
  private at = 0
  /** Where a `<` has proved to start no element, so that nested attempts cannot multiply. */
  private readonly notElements = new Set<number>()

  constructor(
    private readonly code: string,
    private readonly hasJsx: boolean,
  ) {}

  /** Reads to the end of the code, or past the bracket that closes a group. */
  tokens(isGroup: boolean): Token[] {
    const tokens: Token[] = []
    for (this.take(BLANK); this.at < this.code.length; this.take(BLANK)) {
      const token = this.literal(tokens) ?? this.plain()
      if (isGroup && /^[)\]}]$/.test(token.text)) break
      tokens.push(token)
    }
    return tokens
  }

  private plain(): Token {
    const start = this.at
    const text = this.take(PLAIN)
    if (!/^[([{]$/.test(text)) return { text, start, end: this.at }
    const inner = this.tokens(true)
    return { text, start, end: this.at, inner }
  }

  private literal(before: readonly Token[]): Token | undefined {
    const start = this.at
    const first = this.code[start]
    let inner: Token[] | undefined
    if (first === '`') inner = this.template()
    else if (first === '/' && expectsOperand(before, this.code)) inner = this.take(REGEXP) ? [] : undefined
    else if (first === '<' && this.hasJsx && expectsOperand(before, this.code)) inner = this.element()
    // Minifiers write plain strings as templates.
    const isString = first === '`' && inner?.length === 0
    return inner && { text: isString ? this.code.slice(start, this.at) : LITERAL, start, end: this.at, inner }
  }

  private template(): Token[] {
    const embedded: Token[] = []
    this.skip('`')
    for (this.take(TEMPLATE_TEXT); this.skip('$'); this.take(TEMPLATE_TEXT)) embedded.push(this.plain())
    this.skip('`')
    return embedded
  }

  /** Reads nothing where the `<` turns out to start type parameters. */
  private element(): Token[] | undefined {
    const start = this.at
    const embedded: Token[] = []
    if (!this.notElements.has(start) && this.openingTag(embedded)) {
      if (this.skip('/>') || (this.skip('>') && this.children(embedded))) return embedded
    }
    this.notElements.add(start)
    this.at = start
    return undefined
  }

  private openingTag(embedded: Token[]): boolean {
    this.skip('<')
    this.take(BLANK)
    if (!this.take(JSX_NAME)) return this.code[this.at] === '>'
    this.take(TYPE_ARGUMENTS)
    for (;;) {
      this.take(BLANK)
      if (this.code[this.at] === '{') embedded.push(this.plain())
      else if (!this.take(JSX_ATTRIBUTE)) return true
    }
  }

  private children(embedded: Token[]): boolean {
    for (this.take(JSX_TEXT); !this.take(JSX_CLOSING_TAG); this.take(JSX_TEXT)) {
      const next = this.code[this.at]
      const found = next === '{' ? [this.plain()] : next === '<' ? this.element() : undefined
      if (!found) return false
      embedded.push(...found)
    }
    return true
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at
    const text = pattern.exec(this.code)?.[0] ?? ''
    this.at += text.length
    return text
  }

  private skip(text: string): boolean {
    const isThere = this.code.startsWith(text, this.at)
    if (isThere) this.at += text.length
    return isThere
  }
}
