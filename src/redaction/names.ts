import { Keywords } from './keywords.js'
import { LONGEST_WORD, percentDecoded, wordsOf } from './words.js'

/**
 * How much a name hides. Booleans, null and empty text always stay.
 *
 * - `all`: the whole value.
 * - `scalars`: text and numbers, and the text inside an object.
 * - `contents`: text, also inside an object.
 * - `text`: text, also in a list. An object is walked.
 */
export type Secrecy = 'all' | 'scalars' | 'contents' | 'text'

/** A name that ends in one of these hides `all`, wherever its words begin. */
const ENDINGS = 'password passwd secret token authorization cookie api-key private-key secret-key secret-access-key'

const KEY_KINDS =
  'access account admin aes app auth cipher client crypto decryption encryption hmac jwt license master role session shared sign signing ssh ssl subscription tls webhook'

/** These count only as the last whole words of a name. */
const LAST_WORDS: Readonly<Record<Exclude<Secrecy, 'all'>, string>> = {
  scalars: 'pass-phrase passcode passwordhash otp totp cvv cvc',
  contents: `passwords secrets cookies credential credentials creds api-keys private-keys secret-keys recovery-codes backup-codes code-verifier client-assertion mnemonic seed-phrase connect-sid ${KEY_KINDS.replace(/\w+/g, '$&-key')}`,
  text: 'pass pwd pw auth tokens jwt bearer dbpass userpass keypass storepass requirepass masterauth sshpass amz-signature goog-signature',
}

/** Words that may follow a secret's name and still mean the secret: `passwordHash`, `SECRET_KEY_BASE`. */
const FORMS =
  'hash digest confirm confirmation again repeat plain plaintext raw new old value string header base pem hex code'

/** Words that may follow a secret's name and only say which one it is: `DB_PASSWORD_PROD`, and the `v` of `apiKeyV2`. */
const VARIANTS =
  'prod production prd live staging stage stg preprod dev development test testing qa uat sandbox local ci v'

/** Secret only as a parameter, `sig=…`: as fields they are mostly a function's or an e-mail's. */
const SIGNATURES = 'sig signature'

/** A language model's tokens. */
const COUNT = /(?:max|min|total|input|output|prompt|completion|reasoning|cached|num|used|remaining)tokens$/

/** The last word of every name above. */
export const NAME_KEYWORDS: readonly string[] = [
  ...new Set([ENDINGS, SIGNATURES, ...Object.values(LAST_WORDS)].join(' ').split(' ').map(lastWord)),
]

const NAMES_KEPT = 1024

let keywords: Keywords | undefined
let secrecyByLastWords: ReadonlyMap<string, Secrecy> | undefined

/** Which names mean a secret, under one setting. */
export class Names {
  private readonly endings: string[] = ENDINGS.split(' ').map(normalise)
  private readonly added: string[] = []
  private readonly exempt = new Set<string>()
  private readonly paths: string[][] = []
  private addedPattern: RegExp | undefined = undefined
  private readonly known = new Map<string, Secrecy | undefined>()

  /** Takes further keys, dotted paths and `-exempt` keys. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) this.add(entry)
  }

  get hasAdded(): boolean {
    return this.added.length > 0
  }

  get hasPaths(): boolean {
    return this.paths.length > 0
  }

  /** For an object's key. */
  ofKey(key: string): Secrecy | undefined {
    const name = normalise(key)
    if (this.exempt.has(name)) return undefined
    if (this.hasEnding(name)) return 'all'
    if (!this.mayBeIn(key)) return undefined
    const words = wordsOf(key.slice(-LONGEST_WORD))
    let isForm = false
    let isVariant = false
    for (; words.length > 0; words.pop()) {
      const stem = words.join('')
      if (isVariant && !isForm && this.hasEnding(stem) && !this.exempt.has(stem)) return 'all'
      const secrecy = this.ofWords(words)
      if (secrecy) return isForm && secrecy !== 'scalars' ? 'text' : secrecy
      const last = ` ${words.at(-1)} `
      if (` ${FORMS} `.includes(last)) isForm = true
      else if (` ${VARIANTS} `.includes(last)) isVariant = true
      else break
    }
    return undefined
  }

  /** For a name as text spells it, which may be a path or percent-encoded: `user%5Bpassword%5D`, `/db/password`. */
  inText(name: string): Secrecy | undefined {
    if (!this.mayBeIn(name)) return undefined
    const { known } = this
    if (known.has(name)) return known.get(name)
    const secrecy = this.ofSteps(percentDecoded(name))
    if (known.size >= NAMES_KEPT) known.clear()
    // The copy lets go of the long text that the name may be a slice of.
    if (name.length <= LONGEST_WORD) known.set([...name].join(''), secrecy)
    return secrecy
  }

  /** A quick test that nearly all text without a secret's name fails. */
  mayBeIn(text: string): boolean {
    keywords ??= new Keywords(NAME_KEYWORDS)
    return keywords.isIn(text) || this.mayHaveAdded(text)
  }

  /** Whether the text may hold a name or a path that the setting added. */
  mayHaveAdded(text: string): boolean {
    if (this.added.length === 0) return false
    this.addedPattern ??= new RegExp(this.added.map(anySpelling).join('|'), 'i')
    return this.addedPattern.test(text)
  }

  isExempt(name: string): boolean {
    return this.exempt.size > 0 && this.exempt.has(normalise(stepsOf(name).at(-1) ?? ''))
  }

  /** Whether the keys that lead to a value end in one of the paths. */
  hidesPath(keys: readonly string[]): boolean {
    return this.paths.some(
      path =>
        path.length <= keys.length &&
        path.every((step, i) => step === '*' || step === normalise(keys[keys.length - path.length + i] ?? '')),
    )
  }

  /** A pattern for the last letters of every name that matters, to be matched in any case. It also fits others. */
  lastLetters(): string {
    const tails = new Set([...NAME_KEYWORDS, ...`${FORMS} ${VARIANTS}`.split(' ')].map(word => word.slice(-4)))
    return [...tails, ...[...this.added, ...this.exempt].map(name => anySpelling(name.slice(-4)))].join('|')
  }

  private hasEnding(name: string): boolean {
    return this.endings.some(ending => name.endsWith(ending))
  }

  private ofWords(words: readonly string[]): Secrecy | undefined {
    secrecyByLastWords ??= new Map(
      Object.entries(LAST_WORDS).flatMap(([secrecy, names]) =>
        names.split(' ').map((name): [string, Secrecy] => [normalise(name), secrecy as Secrecy]),
      ),
    )
    const last = words.at(-1) ?? ''
    const joined = words.join('')
    if (this.exempt.has(joined) || COUNT.test(joined)) return undefined
    if (/passw(?:or)?d$/.test(last)) return 'scalars'
    if (ENDINGS.split(' ').some(ending => joined.endsWith(normalise(ending)))) return 'contents'
    return secrecyByLastWords.get(words.slice(-2).join('')) ?? secrecyByLastWords.get(last)
  }

  private ofSteps(name: string): Secrecy | undefined {
    if (this.isExempt(name)) return undefined
    const steps = stepsOf(name)
    // `token[0]` and `password[new]` are parts of a secret.
    const holders = name.split('[').slice(0, -1)
    if (this.hidesPath(steps) || holders.some(holder => this.ofKey(holder.replace(/\]$/, '')) === 'all')) return 'all'
    return this.ofKey(steps.join('.'))
  }

  private add(entry: string): void {
    // Arrays do not count as a step, so `cards[*].number` is `cards.number`.
    const name = normalise(entry.replace(/^[-!]/, '').replace(/\[[\d*]*\]/g, ''))
    if (name === '') return
    if (/^[-!]/.test(entry)) {
      this.exempt.add(name)
      return
    }
    const ending = name.replace(/^\*\.?(?=.)/, '')
    this.endings.push(ending)
    this.added.push(ending.split('.').findLast(step => step !== '*' && step !== '') ?? ending)
    if (name.includes('.')) this.paths.push(name.replace(/^details\./, '').split('.'))
  }
}

export const isSignature = (name: string): boolean => SIGNATURES.split(' ').includes(wordsOf(name).at(-1) ?? '')

/** Values that an ambiguous name often has in its other meaning: a shell's `PWD`, and the `credentials` of `fetch`. */
export function hasOtherMeaning(name: string, value: string): boolean {
  return /^pwd$/i.test(name) ? /^(?:\/|[A-Z]:\\)/.test(value) : /^(?:include|omit|same-origin)$/.test(value)
}

export function hidesNumbers(secrecy: Secrecy): boolean {
  return secrecy === 'all' || secrecy === 'scalars'
}

const IDENTITY =
  /^(?:user|username|name|login|email|id|type|kind|scopes?|provider|method|source|region|host|domain|path|url|uri|expir[a-z]+|at|samesite)$/i

/** Whether the text under `key` is hidden, inside an object whose own name has this secrecy. */
export function hidesInside(secrecy: Secrecy, key: string): boolean {
  if (secrecy === 'text') return /^(?:key|value|access|refresh|basic)$/i.test(key)
  // `sid` and `session_id` are a cookie's name, and say nothing of whose it is.
  return !IDENTITY.test(wordsOf(key).at(-1) ?? '') || /s(?:ess(?:ion)?)?[-_.]?id$/i.test(key)
}

function lastWord(name: string): string {
  return name.slice(name.lastIndexOf('-') + 1)
}

function anySpelling(name: string): string {
  return [...name].map(char => char.replace(/[$()*+.?[\\\]^{|}]/, '\\$&')).join('[-_]*')
}

function stepsOf(name: string): string[] {
  return name.match(/[^./[\]]+/g) ?? []
}

function normalise(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '')
}
