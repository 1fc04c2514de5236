import { REDACTED } from './markers.js'
import { isPlaceholder, isRemark, isSentence, isWord, percentDecoded } from './names/words.js'
import { base64Decoded } from './shapes.js'

/** A shorter value would match all over the text. */
const LEAST_LENGTH = 6
const LONGEST = 8192
const MOST_SECRETS = 256
/** Where nlogs, V8 or Node has cut a text, perhaps in the middle of a secret. */
const CUT = /\[Truncated|["']?\.\.\.|…/g

/** The values that were hidden in one record, so that they can be hidden wherever else they stand in it. */
export class FoundSecrets {
  private readonly values: string[] = []
  private spellings: string[] | undefined = undefined

  get isEmpty(): boolean {
    return this.values.length === 0
  }

  add(value: string): void {
    const { values } = this
    if (value.length < LEAST_LENGTH || value.length > LONGEST || values.length >= MOST_SECRETS || this.has(value))
      return
    values.push(value)
    this.spellings = undefined
  }

  has(value: string): boolean {
    return this.values.includes(value)
  }

  /** Whether one of them may stand in this JSON. */
  mayBeIn(json: string): boolean {
    return this.all().some(secret => json.includes(JSON.stringify(secret.slice(0, LEAST_LENGTH)).slice(1, -1)))
  }

  hiddenIn(text: string, marker: string): string {
    let safe = text
    for (const secret of this.all()) {
      if (!safe.includes(secret.slice(0, LEAST_LENGTH))) continue
      safe = withoutCutStart(safe.replaceAll(secret, marker), secret, marker)
    }
    return safe
  }

  /** Longest first, so that a secret that holds another goes whole. */
  private all(): readonly string[] {
    this.spellings ??= [...new Set(this.values.flatMap(partsOf).filter(isTelling).flatMap(spellingsOf))]
      .filter(secret => secret.length >= LEAST_LENGTH && !REDACTED.includes(secret))
      .sort((a, b) => b.length - a.length)
      .slice(0, MOST_SECRETS)
    return this.spellings
  }
}

/** What a server may echo of a header: the credentials without their scheme, or one cookie. */
function partsOf(value: string): string[] {
  const [, scheme, credentials] = /^(Bearer|Basic|Token|Bot) +(\S+)$/i.exec(value) ?? []
  if (credentials !== undefined) {
    const pair = /^basic$/i.test(scheme ?? '') ? base64Decoded(credentials) : ''
    const colon = pair.indexOf(':')
    return [credentials, pair.slice(colon + 1) || pair.slice(0, colon)]
  }
  const cookies = /^[\w.-]+=[^=]/.test(value) ? value.split(/; ?/, 16) : []
  const inCookies = cookies
    .filter(cookie => !/^(?:path|domain|expires|max-age)=/i.test(cookie))
    .map(cookie => cookie.slice(cookie.indexOf('=') + 1))
  return [value, ...inCookies.filter(part => !isWord(part))]
}

/** A validator's `is required` under the name `password` is no secret, and its message needs those words. */
function isTelling(value: string): boolean {
  return (
    !isPlaceholder(value) &&
    !isSentence(value) &&
    !(/^[A-Za-z]+$/.test(value) && isRemark(value)) &&
    !/^(?:password|secret)$/i.test(value)
  )
}

/** As it is, and as JSON, a URL, a form, SQL or an inspected string would write it. */
function spellingsOf(secret: string): string[] {
  const whole = secret.toWellFormed()
  if (/^[\w.-]*$/.test(whole)) return [whole]
  const encoded = encodeURIComponent(whole)
  const inJson = JSON.stringify(whole).slice(1, -1)
  const inForm = new URLSearchParams({ v: whole }).toString().slice(2)
  const unescaped = whole.replace(/\\(["'\\])/g, '$1').replaceAll("''", "'")
  const quotesEscaped = ["''", "\\'"].map(quote => whole.replaceAll("'", quote))
  return [whole, inJson, encoded, inForm, percentDecoded(whole), unescaped, ...quotesEscaped]
}

function withoutCutStart(text: string, secret: string, marker: string): string {
  const start = secret.slice(0, LEAST_LENGTH)
  let safe = ''
  let done = 0
  let searched = 0
  for (const { index } of text.matchAll(CUT)) {
    const from = Math.max(index - secret.length, searched)
    const offset = text.slice(from, index).indexOf(start)
    searched = index
    if (offset === -1 || !secret.startsWith(text.slice(from + offset, index))) continue
    safe += text.slice(done, from + offset) + marker
    done = index
  }
  return safe + text.slice(done)
}
