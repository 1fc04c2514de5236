// Secrets on a command line.
import { bareEnd, hideQuoted, quotedAt, wordAt } from './literals.js'
import type { Names } from './names/names.js'
import { isNumber, isPlaceholder, isRemark, looksGenerated } from './names/words.js'
import type { Finder } from './scan.js'

/** A one-letter flag means a password only to some programs. */
const SHORT_FLAGS: ReadonlyMap<string, RegExp> = new Map([
  ['-p', /\b(?:sshpass|login|mongo(?:sh|dump|restore|export|import)?)\b[^|;&\n]*$/],
  ['-P', /\b(?:sqlcmd|bcp|mosquitto_[ps]ub)\b[^|;&\n]*$/],
  ['-a', /\b(?:redis|valkey)-cli\b[^|;&\n]*$/],
])
const MYSQL = /\b(?:mysql|mariadb)[\w-]{0,12}\b[^|;&\n]*$/
const LONGEST_COMMAND = 200

const FLAG = /(--?[A-Za-z][\w.-]{0,48})[ \t]{1,8}(?!-)/y
/** Words that follow a flag in its help text or in a complaint. */
const TALK_OF_FLAG =
  /^(?:is|was|are|and|or|to|for|in|on|if|with|instead|flag|option|argument|must|can|cannot|needs|requires|takes|value|[A-Z]+_[A-Z_]+|(?:PASS|PASSWORD|PWD|TOKEN|KEY|SECRET|VALUE|STR|STRING|TEXT|ARG|FILE|USER)|[A-Z]{1,3}|\$\w+|\[\w+\]|\W+)$/

/** Where the secret starts in the argument after a flag, or -1. `command` is the text before the flag. */
export function secretInArgument(command: string, flag: string, argument: string, names: Names): number {
  if (argument === '' || argument.startsWith('-') || isPlaceholder(argument)) return -1
  if (/^(?:-u|--(?:proxy-)?user)$/.test(flag)) {
    // `1000:1000` and `node:node` are a user and a group.
    const [, user, password = ''] = /^([^:/]*):(?!\/\/)(.+)/.exec(argument) ?? []
    return user === undefined || user === password || /^\d{1,5}$/.test(password) ? -1 : user.length + 1
  }
  if (flag.length === 2) return SHORT_FLAGS.get(flag)?.test(command.slice(-LONGEST_COMMAND)) ? 0 : -1
  const secrecy = flag.startsWith('--no-') ? undefined : names.inText(flag)
  if (secrecy === 'text')
    return isNumber(argument) || isRemark(argument) || (/auth$/.test(flag) && !looksGenerated(argument, 2)) ? -1 : 0
  return secrecy ? 0 : -1
}

/** `--token x`, `curl -u ann:x`, `mysql -px`. */
export const flags: Finder = {
  reason: 'password on a command line',
  keywords: [' -u ', '--user', '-proxy-user', ' -p', ' -a '],
  clue: '-(?<![^ \\t\\n]-)(?=-?[a-z])',
  read(scan, start) {
    const command = scan.before(start, LONGEST_COMMAND)
    if (/^-p[^\s-]/.test(scan.text.slice(start, start + 3)) && MYSQL.test(command)) {
      const quoted = quotedAt(scan, start + 2)
      return quoted ? hideQuoted(scan, quoted) : scan.hide(start + 2, bareEnd(scan, start + 2))
    }
    const [all, flag] = scan.match(FLAG, start) ?? []
    if (all === undefined || flag === undefined) return undefined
    const at = start + all.length
    const inside = scan.skip(/\\{0,15}["']/y, at)
    const word = wordAt(scan, inside)
    const offset = secretInArgument(command, flag, word, scan.names)
    if (offset === -1 || (inside === at && (TALK_OF_FLAG.test(word) || isRemark(word, 1)))) return undefined
    if (scan.names.inText(flag)) scan.name = flag
    return scan.hide(inside + offset, quotedAt(scan, at)?.end ?? bareEnd(scan, at))
  },
}
