import { isPlaceholder, looksGenerated } from './names/words.js'
import type { Finder, Scan } from './scan.js'

/** Where a URL ends in a text: at a space, at another URL, or at a quote that closes a string. */
const URL_END = /\s|:\/\/|["'][,:)\]}>]|$/g
const HOST = /^(?:[\w-]+(?:\.[\w-]+)+|localhost|\[[\da-f:]+\]|[\w-]+(?=:\d))(?::\d+)?(?:[/?#,]|$)/i
const LONGEST_HOST = 256

/** Only text with an `@` is asked. A URL's credentials have no keyword. */
export const hasAuthority = (text: string): boolean => /:\/\/[^/]/.test(text)

/** The password of a URL, or a token in the place of its user. */
export const urlCredentials: Finder = {
  reason: 'password in a URL',
  clue: ':\\/\\/(?=[^ /?#:@]*(?:@|:(?!\\d+(?: |$))))',
  read(scan, clue, start) {
    const rest = scan.text.slice(start, scan.match(URL_END, start)?.index)
    const firstAt = rest.indexOf('@')
    if (firstAt === -1) return undefined
    const user = /^[^/?#:["'<>]*/.exec(rest)?.[0] ?? ''
    const isWeb = /(?:http|ws)s?$/i.test(scan.before(clue, 5))
    if (rest[user.length] !== ':' || /^[\w.-]+@[\w.-]+:\d+(?:[/?#]|$)/.test(rest)) {
      if (isWeb && firstAt < user.length && looksGenerated(rest.slice(0, firstAt), 12))
        scan.hide(start, start + firstAt)
      return undefined
    }
    const from = user.length + 1
    const end = passwordEnd(rest, from, isWeb)
    if (end === -1 || /^[a-z]:[\\/]/i.test(rest)) return undefined
    const password = rest.slice(from, end)
    // Services that take a token as the user want a fixed word, or nothing, for a password.
    const isToken = /^(?:x-oauth-basic|api_token|x)$/i.test(password) || (password === '' && looksGenerated(user, 8))
    if (isToken) scan.hide(start, start + user.length)
    if (password !== 'x-oauth-basic' && !isPlaceholder(password)) scan.hide(start + from, start + end)
    return start + end
  },
}

/** The `@` that ends a password, which may itself hold a raw `@`, `/`, `?` or `#`; -1 if there is no password. */
function passwordEnd(rest: string, from: number, isWeb: boolean): number {
  let end = rest.indexOf('@', from)
  if (end === -1 || /^@sha\d+:/.test(rest.slice(end, end + 8))) return -1
  // Digits are a port if a list, a query or a web path goes on from them.
  const afterPort = /^\d{1,5}([/?#,;|"'<>\\].*)/.exec(rest.slice(from, end))?.[1]
  if (afterPort !== undefined && (/^[^/?#]|=|\/$|^#\//.test(afterPort) || (isWeb && afterPort[0] !== '#'))) return -1
  for (let next = rest.indexOf('@', end + 1); next !== -1; next = rest.indexOf('@', next + 1)) {
    const between = rest.slice(end + 1, next)
    const leavesHost = /[/?#"'<>,]/.test(between)
    if (leavesHost && (/[="'<>,]|\/$/.test(between) || HOST.test(between.slice(0, LONGEST_HOST)))) break
    end = next
  }
  return end
}

/** Read backwards, as far as a space, the quote that opens a string, or another DSN. */
const BEFORE_PROTOCOL = /(?<=((?:(?![:=,([]\\{0,7}["']|\)\/|@tcp|@unix)\S){1,256}))/y
const ORACLE_LOGIN = /[^\s/@]{1,128}\/("[^"\n]{1,128}"|[^\s"',]{1,128})(?=@)/y

/** `app:…@tcp(db:3306)/shop`, the DSN of Go's MySQL driver. */
export const mysqlDsn: Finder = {
  reason: 'password in a DSN',
  keywords: ['@tcp(', '@tcp4(', '@tcp6(', '@unix('],
  clue: '@(?:tcp[46]?|unix)\\(',
  read(scan, clue) {
    const login = scan.match(BEFORE_PROTOCOL, clue)?.[1] ?? ''
    return hidePassword(scan, /\w:(?!\/\/)(.+)/.exec(login)?.[1], clue)
  },
}

/** `jdbc:oracle:thin:app/…@db` */
export const oracleDsn: Finder = {
  reason: 'password in a DSN',
  keywords: [':oracle:'],
  clue: ':oracle:(?:thin|oci8?):',
  read(scan, _clue, start) {
    const [login = '', password] = scan.match(ORACLE_LOGIN, start) ?? []
    return hidePassword(scan, password, start + login.length)
  },
}

function hidePassword(scan: Scan, password: string | undefined, end: number): number | undefined {
  return password === undefined || isPlaceholder(password) ? undefined : scan.hide(end - password.length, end)
}

const ENCODED_CHARACTER = /[\w%.~+*!-]/
const ENCODED_RUN = /[\w%.~+*!-]*/y

/** Whatever the search finds in percent-encoded text, such as a URL or JSON inside a parameter. */
export const percentEncoded: Finder = {
  reason: '',
  keywords: ['%2f%2f', '%252f'],
  clue: '%(?:25){0,2}(?:3[ad]|20(?<=bearer%20))',
  read(scan, clue) {
    const { text, readUpTo } = scan
    if (clue < readUpTo.encoded) return undefined
    let start = clue
    while (start > readUpTo.encoded && ENCODED_CHARACTER.test(text[start - 1] as string)) start--
    readUpTo.encoded = scan.skip(ENCODED_RUN, clue)
    const run = text.slice(start, readUpTo.encoded)
    const decoded = run.replace(/%([\da-f]{2})|\+/gi, (_, hex?: string) =>
      hex === undefined ? ' ' : String.fromCharCode(Number.parseInt(hex, 16)),
    )
    const spans = scan.searchDecoded(decoded)
    const places = spans.length > 0 ? Array.from(run.matchAll(/%[\da-f]{2}|.|$/gi), ({ index }) => index) : []
    for (const span of spans)
      scan.spans.push({
        ...span,
        quote: '',
        start: start + (places[span.start] ?? 0),
        end: start + (places[span.end] ?? run.length),
      })
    return undefined
  },
}
