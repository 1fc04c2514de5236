import { reasonOf } from '../diagnostics/warnings.js'
import { readSmallFile } from '../platform/small-file.js'

/** One reading of the file that `NLOGS_WATCH` names. */
export interface RulesFile {
  readonly path: string
  /** The last text that could be read. */
  readonly text: string
  /** Why the file as it is now cannot be. */
  readonly refusal: string | undefined
}

const MOST_KIB = 64
const ASSIGNMENT = /^(?:export\s+)?([\w.-]+)\s*=\s*(?:(["'`])(.*?)\2\s*(?:#.*)?|([^#]*)(?:#.*)?)$/

export function readRulesFile(path: string, lastGood = ''): RulesFile {
  try {
    return { path, text: decoded(readSmallFile(path, MOST_KIB)), refusal: undefined }
  } catch (error) {
    return { path, text: lastGood, refusal: `${path} is refused (${reasonOf(error)}); the rules stay as they were` }
  }
}

/** PowerShell's `>` writes UTF-16. Without a byte-order mark, the zero half of an ASCII character gives it away. */
function decoded(bytes: Uint8Array): string {
  const [first, second] = bytes
  const isBigEndian = first === 0xfe || first === 0
  if (!isBigEndian && first !== 0xff && second !== 0) return new TextDecoder().decode(bytes)
  // A Node built without ICU knows only the little-endian form.
  return new TextDecoder('utf-16le').decode(isBigEndian ? bytes.map((_, i) => bytes[i ^ 1] ?? 0) : bytes)
}

/** The variables of text in .env syntax, by their names in capitals. A warning never quotes a line, which may be a secret. */
export function variablesIn({ path, text }: RulesFile, onWarning: (warning: string) => void): Map<string, string> {
  const variables = new Map<string, string>()
  const skipped: number[] = []
  for (const [index, typed] of text.split(/\r\n?|\n/).entries()) {
    // DOS tools end a file with Ctrl-Z.
    const line = typed.replace(/[\x1a\0]/g, '').trim()
    if (line === '' || line.startsWith('#')) continue
    const [, name, , quoted, bare] = ASSIGNMENT.exec(line.replace(/\s+/g, ' ')) ?? []
    if (name === undefined || /\ufffd|^["'`]/.test(bare ?? '') || quoted?.includes('\ufffd')) skipped.push(index + 1)
    else variables.set(name.toUpperCase(), (quoted ?? bare ?? '').trim())
  }
  const more = skipped.length > 1 ? `, and so are ${skipped.length - 1} more` : ''
  if (skipped.length > 0)
    onWarning(`${path}: line ${skipped[0]} is not NAME=value in UTF-8 or UTF-16; it is skipped${more}`)
  return variables
}
