// Values that give themselves away, under any name or none.
import type { Finder, Scan } from './scan.js'
import { isIdentifier, isProse, LONGEST_WORD, looksGenerated } from './words.js'

/** Prefixes that their issuers chose so that scanners can find their tokens, by the character that ends them. */
const PREFIXES = {
  _: 'gh[pousr] github_pat [sr]k_live [sr]k_test whsec npm hf gsk shp(?:at|ca|pa|ss) do[opr]_v1 dckr_pat lin_api sntry[su] glsa glc sbp sb_secret pscale_(?:tkn|pw) ntn',
  '-': 'sk xox[abeoprs] xapp gl(?:pat|ptt|rt|dt|cbt) pypi GOCSPX xkeysib sq0(?:atp|csp) PMAK pplx AGE-SECRET-KEY',
  '.': 'SG ya29 hv[sb] dp\\.(?:pt|st)',
}
const OTHER_PREFIXES = 'AKIA|ASIA|AIza|ATATT3'

const prefixesBefore = (mark: keyof typeof PREFIXES): string => `(?:${PREFIXES[mark].replaceAll(' ', '|')})[${mark}]`

/** A token starts a word, or follows an escaped line end. */
const WORD_START = '(?<=^|[^A-Za-z\\d]|\\\\[nrt])'
const PREFIX_SOURCE = `(?<=${WORD_START}(${prefixesBefore('_')}|${prefixesBefore('-')}|${prefixesBefore('.')}|${OTHER_PREFIXES}))`
let prefixPattern: RegExp | undefined

const TOKEN = /[\w-]*/y
const DOTTED_TOKEN = /[\w-]+(?:\.[\w-]+){0,4}/y
const JWT = /eyJ[\w-]{6,}\.[\w-]*(?:\.[\w-]+){0,3}/y
const CREDENTIALS = /[\w~+/-]+(?:[.:|][\w~+/-]+){0,8}=*/y
const PEM_BODY = /(?:[\w+/=]+|(?:\s|\\+[rn])+(?=[\w+/=]{16}|[\w+/=]{1,15}(?:\s|\\+[rn])+-----|Proc-|DEK-))*/y
const PEM_BOUNDARY = /-----(BEGIN|END) /g

/** What a clue here starts with, where it has no `:`, `_` or `-` to hint at it. */
export const SHAPE_HINTS = `eyJ|[Bb]earer |BEARER |[Bb]asic |${OTHER_PREFIXES}|SG\\.|ya29|hv[sb]\\.|dp\\.|\\$2|\\$argon|hooks[./]`

const prefixed: Finder = {
  clue: `_(?<=${prefixesBefore('_')})|-(?<=${prefixesBefore('-')})|\\.(?<=${prefixesBefore('.')})|${OTHER_PREFIXES}`,
  read(scan, _clue, end) {
    prefixPattern ??= new RegExp(PREFIX_SOURCE, 'y')
    const prefix = scan.match(prefixPattern, end)?.[1]
    if (prefix === undefined) return undefined
    const body = /^[\w-]*/.exec(scan.text.slice(end, end + LONGEST_WORD))?.[0] ?? ''
    // The shorter the prefix, the more names begin with it: `npm_config_cache`, `sk-SK`, `ASIA_PACIFIC`.
    const isDistinct = /^(?:gh|git|[sr]k_|whsec|xox|glpat)/.test(prefix)
    const hasRun = isDistinct ? body.length >= 6 || /\d/.test(body) : /[A-Za-z\d]{12}/.test(body)
    const isName = isIdentifier(body) && /^[a-z_-]{1,19}$|^[a-z]+[_-][a-z_-]+$|^[A-Z]+[_-][A-Z_-]+$/.test(body)
    if (!hasRun || isName || (/^A[KS]IA/.test(prefix) && !/^[A-Z\d]{16}/.test(body))) return undefined
    return scan.hide(
      end - prefix.length,
      scan.skip(prefix.endsWith('.') || /^gl/.test(prefix) ? DOTTED_TOKEN : TOKEN, end),
    )
  },
}

const jwt: Finder = {
  clue: 'eyJ',
  read(scan, start) {
    const end = scan.skip(JWT, start)
    // Without a dot it is base64 of some other JSON, such as a cursor.
    return end > start ? scan.hide(start, end) : scan.skip(TOKEN, start)
  },
}

const scheme: Finder = {
  clue: 'b(?:earer|asic) ',
  read(scan, clue, start) {
    const word = /^[\w~+/-]*/.exec(scan.text.slice(start, start + LONGEST_WORD))?.[0] ?? ''
    if (
      isProse(word) ||
      /[A-Za-z]/.test(scan.before(clue, 1)) ||
      /^=["\\\w]/.test(scan.text.substr(start + word.length, 2))
    )
      return undefined
    const isBasic = start - clue === 'Basic '.length
    const isSecret = isBasic
      ? isUserAndPassword(word) || looksGenerated(word, 16)
      : !/^(?:[A-Z]{1,6}|OAuth2?)$/.test(word)
    return isSecret ? scan.hide(start, scan.skip(CREDENTIALS, start)) : undefined
  },
}

function isUserAndPassword(base64: string): boolean {
  return /^[ -~]*:[ -~\x80-\xff]*$/.test(base64Decoded(base64))
}

/** One character for each byte; empty if the text is not base64. */
export function base64Decoded(text: string): string {
  return /^[A-Za-z\d+/]{6,}={0,2}$/.test(text) ? atob(text.replace(/=+$/, '').replace(/^((?:.{4})*).$/, '$1')) : ''
}

/** The armour stays, as it says what kind of key was there. */
const privateKey: Finder = {
  clue: '-----BEGIN [A-Z\\d ]{0,24}PRIVATE KEY(?: BLOCK)?-----',
  read(scan, _clue, start) {
    const boundary = scan.match(PEM_BOUNDARY, start)
    const end = boundary?.[1] === 'END' ? boundary.index : scan.skip(PEM_BODY, start)
    const from = scan.skip(/(?:\s|\\+[rn]){0,8}/y, start)
    const lineEnd = /(?:\s|\\+[rn])*$/.exec(scan.before(end, 8))?.[0] ?? ''
    scan.hide(from, end - lineEnd.length)
    return end
  },
}

/** A pattern whose match is all of the secret, after a clue that stays or is part of it. */
function followedBy(clue: string, secret: RegExp, isClueSecret = false): Finder {
  return {
    clue,
    read(scan: Scan, start: number, end: number): number | undefined {
      const after = scan.skip(secret, end)
      return after > end ? scan.hide(isClueSecret ? start : end, after) : undefined
    },
  }
}

export const SHAPES: readonly Finder[] = [
  prefixed,
  jwt,
  scheme,
  privateKey,
  // Webhooks of Slack and Discord, and Telegram's bots: the path is the credential.
  followedBy('\\.slack\\.com\\/(?:services|workflows|triggers)\\/', /[\w-]+(?:\/[\w-]+){0,4}/y),
  followedBy('\\/api\\/webhooks\\/\\d{15,22}\\/', /[\w-]+/y),
  followedBy(':(?<=\\/bot\\d{6,12}:)', /[\w-]+/y),
  // Password hashes: bcrypt and Argon2.
  followedBy('\\$2[aby]\\$\\d\\d\\$', /[\w./]{22,}/y, true),
  followedBy('\\$argon2(?:id|i|d)\\$', /[\w$=,+/]{22,}/y, true),
]
