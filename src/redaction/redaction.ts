import { asBoolean, splitList } from '../settings/values.js'

export const REDACTED = '[Redacted]'

const SECRET_ENDINGS =
  'password passwd secret token authorization cookie apikey privatekey secretkey secretaccesskey'.split(' ')

// The user may hold an `@`, and the password runs to the last `@` before the host ends. A password that holds a raw
// `/`, `?`, `#` or quote is taken too, unless it reads as a port or a drive, or the quote closes a string. Neither part
// crosses another `://`, which keeps it linear.
const URL_PASSWORD =
  /(:\/\/(?![a-zA-Z]:[\\/])[^\s/?#:["'<>]*:)(?!\d+[/?#"'<>\\])(?:(?!:\/\/|["'][,:)\]}>])[^\s@])*@(?:[^\s/?#@"'<>,]*@)*/g
const QUERY_IN_TEXT = /\?[^\s"'<>]+/g
const PARAMETER_NAME = /[?&#;]([^\s?&#;=]+)=/g

/** Which keys hold secrets. */
export class Redaction {
  readonly enabled: boolean
  private readonly endings: string[] = [...SECRET_ENDINGS]
  private readonly exempt = new Set<string>()
  private readonly paths: string[][] = []

  /** Takes `off`, or a list of further keys, dotted paths and `-exempt` keys. */
  constructor(setting: unknown = true) {
    const entries = typeof setting === 'boolean' ? [] : splitList(setting)
    const word = entries.length === 1 ? entries[0]?.toLowerCase() : undefined
    const switched = word === 'none' ? false : asBoolean(word ?? setting)
    this.enabled = switched !== false
    for (const entry of switched === undefined ? entries : []) this.add(entry)
  }

  get hasPaths(): boolean {
    return this.paths.length > 0
  }

  hidesKey(key: string): boolean {
    const name = normalise(key)
    return this.enabled && !this.exempt.has(name) && this.endings.some(ending => name.endsWith(ending))
  }

  /** Whether the keys that lead to a value end in one of the paths. */
  hidesPath(keys: readonly string[]): boolean {
    return this.paths.some(
      path =>
        path.length <= keys.length &&
        path.every((step, i) => step === '*' || step === normalise(keys[keys.length - path.length + i] ?? '')),
    )
  }

  /** Hides the password and the secret query parameters of every URL in the text. */
  inText(text: string): string {
    if (!this.enabled) return text
    const safe = text.includes('@') ? text.replace(URL_PASSWORD, `$1${REDACTED}@`) : text
    return safe.includes('?') ? safe.replace(QUERY_IN_TEXT, query => this.inQuery(query)) : safe
  }

  /** Hides the query and fragment parameters that have a secret's name. */
  inQuery(url: string): string {
    if (!url.includes('=')) return url
    let safe = ''
    let done = 0
    // A value may hold further parameters, as `?next=/login?token=…` does, so only a secret's value is skipped.
    for (const { 0: start, 1: name = '', index } of url.matchAll(PARAMETER_NAME)) {
      const keys = decoded(name).match(/[^[\]]+/g) ?? []
      if (index < done || !(keys.some(key => this.hidesKey(key)) || this.hidesPath(keys))) continue
      const valueAt = index + start.length
      safe += url.slice(done, valueAt) + REDACTED
      done = valueAt + url.slice(valueAt).search(/[\s&#]|$/)
    }
    return safe + url.slice(done)
  }

  private add(entry: string): void {
    // Arrays do not count as a step, so `cards[*].number` is `cards.number`.
    const name = normalise(entry.replace(/^[-!]/, '').replace(/\[[\d*]*\]/g, ''))
    if (name === '') return
    if (/^[-!]/.test(entry)) this.exempt.add(name)
    else this.endings.push(name.replace(/^\*\.?(?=.)/, ''))
    if (!/^[-!]/.test(entry) && name.includes('.')) this.paths.push(name.replace(/^details\./, '').split('.'))
  }
}

function normalise(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, '')
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
