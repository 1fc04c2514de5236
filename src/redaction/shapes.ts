// Values that give themselves away, under any name or none.

import { isIdentifier, isProse, LONGEST_WORD, looksGenerated } from './names/words.js'
import type { Finder, Scan } from './scan.js'

/** Prefixes that their issuers chose so that scanners can find their tokens. */
const PREFIXES =
  `ghp_ gho_ ghu_ ghs_ ghr_ github_pat_ glpat- glptt- glrt- gldt- glcbt- sk_live_ sk_test_ rk_live_ rk_test_ whsec_
  xoxa- xoxb- xoxe- xoxp- xoxr- xoxs- xapp- AKIA ASIA AIza GOCSPX- ya29. sk- hf_ gsk_ pplx- npm_ pypi- dckr_pat_ ATATT3 SG.
  xkeysib- shpat_ shpca_ shppa_ shpss_ sq0atp- sq0csp- dop_v1_ doo_v1_ dor_v1_ hvs. hvb. dp.pt. dp.st. lin_api_ ntn_ PMAK-
  sntrys_ sntryu_ glsa_ glc_ sbp_ sb_secret_ pscale_tkn_ pscale_pw_ AGE-SECRET-KEY-`.split(/\s+/)

/** A token starts a word, or follows an escaped line end. */
const WORD_START = /(?<![A-Za-z\d])|(?<=\\[nrt])/y
const TOKEN = /[\w-]*/y
const DOTTED_TOKEN = /[\w-]+(?:\.[\w-]+){0,4}/y
const JWT = /eyJ[\w-]{6,}\.[\w-]*(?:\.[\w-]+){0,3}/y
const CREDENTIALS = /[\w~+/-]+(?:[.:|][\w~+/-]+){0,8}=*/y
const PEM_BODY = /(?:[\w+/=]+|(?:\s|\\+[rn])+(?=[\w+/=]{16}|[\w+/=]{1,15}(?:\s|\\+[rn])+-----|Proc-|DEK-))*/y
const JSON_EXCERPT = /\.{3}\\{0,7}".{1,128}?"(?:\.{3})?(?= is not valid JSON)/sy
const PEM_BOUNDARY = /-----(BEGIN|END) /g

const endingIn = (mark: string): string =>
  [...new Set(PREFIXES.filter(prefix => prefix.endsWith(mark)).map(prefix => prefix.slice(-3, -1)))].join('|')

const prefixed: Finder = {
  reason: 'shape of a token',
  keywords: PREFIXES,
  clue: `_(?<=(?:${endingIn('_')}).)|-(?<=(?:${endingIn('-')}).)|\\.(?<=(?:${endingIn('.')}).)|A(?:[KS]IA|Iza|TATT3)`,
  read(scan, _clue, end) {
    const prefix = PREFIXES.find(known => scan.text.endsWith(known, end) && scan.match(WORD_START, end - known.length))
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
  reason: 'shape of a JWT',
  keywords: ['eyj'],
  clue: 'eyJ',
  read(scan, start) {
    const end = scan.skip(JWT, start)
    // Without a dot it is base64 of some other JSON, such as a cursor.
    return end > start ? scan.hide(start, end) : scan.skip(TOKEN, start)
  },
}

const scheme: Finder = {
  reason: 'shape of Bearer or Basic credentials',
  keywords: ['basic '],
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
  reason: 'shape of a private key',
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

/**
 * V8 quotes twenty characters of bad JSON, and may cut off the name of a secret among them. The dots and quotes go too,
 * so that the same characters are not hidden as a repetition elsewhere in the record.
 */
const jsonExcerpt: Finder = {
  reason: 'excerpt of bad JSON',
  clue: `\\.\\.\\.(?<=', ...)`,
  read(scan, start) {
    const end = scan.skip(JSON_EXCERPT, start)
    return end > start ? scan.hide(start, end) : undefined
  },
}

/** A pattern whose match is all of the secret, after a clue that is part of it if the `shape` is named. */
function followedBy(keywords: string, clue: string, secret: RegExp, shape?: string): Finder {
  return {
    reason: `shape of ${shape ?? 'a webhook'}`,
    keywords: keywords.split(' '),
    clue,
    read(scan: Scan, start: number, end: number): number | undefined {
      const after = scan.skip(secret, end)
      return after > end ? scan.hide(shape ? start : end, after) : undefined
    },
  }
}

export const SHAPES: readonly Finder[] = [
  prefixed,
  jwt,
  scheme,
  privateKey,
  jsonExcerpt,
  // Webhooks of Slack and Discord, and Telegram's bots: the path is the credential.
  followedBy('.slack.com/', '\\.slack\\.com\\/(?:services|workflows|triggers)\\/', /[\w-]+(?:\/[\w-]+){0,4}/y),
  followedBy('/webhooks/', '\\/api\\/webhooks\\/\\d{15,22}\\/', /[\w-]+/y),
  followedBy('.org/bot', ':(?<=\\/bot\\d{6,12}:)', /[\w-]+/y),
  // Facebook's, which are often under `pageToken`.
  followedBy('eaa', 'EAA', /(?<=(?<![\w+/-])EAA)(?=\w{0,90}[g-z])[A-Za-z\d]{90,}/y, 'a token'),
  // Password hashes: bcrypt and Argon2.
  followedBy('$2a$ $2b$ $2y$', '\\$2[aby]\\$\\d\\d\\$', /[\w./]{22,}/y, 'a password hash'),
  followedBy('$argon2', '\\$argon2(?:id|i|d)\\$', /[\w$=,+/]{22,}/y, 'a password hash'),
]
