// A name and a value that are members of one object, in JSON, YAML or an inspected object.
import { hideAfterColon, type Name } from './assignments.js'
import { quotedAt, wordAt } from './literals.js'
import { roleOf, Siblings } from './positions.js'
import { Scan } from './scan.js'
import { hideBlock } from './yaml.js'

interface Member extends Pick<Name, 'start' | 'end'> {
  readonly key: string
  readonly quote: string
  readonly valueAt: number
  readonly siblings: Siblings
}

/** An object: one in braces, or else the keys of one column. */
interface Scope {
  readonly column: number | undefined
  readonly siblings: Siblings
}

const MAY_HAVE_VALUE = /(?:val(?:ue)?|input|received|actual|given|instancePath|kty)\\{0,15}["']?:/i
const BRACE_OR_KEY = /[{}]|(?<=^|[\s{,"']|\\n)(\w{1,40})(\\{0,15}["'])?:[ \t]{0,32}/g
const LINE_START = /(?<=(?:^|([,{]?)(?:\r?\n|\\n)|:\\{0,7}")( {0,64}(- {1,8})?)\\{0,7}["']?)/y

/** One pass over all of the text, as either of the two may come first. */
export function hideNeighbours({ text, names, spans }: Scan): void {
  if (!MAY_HAVE_VALUE.test(text)) return
  const scan = new Scan(text, names)
  for (const { key, quote, valueAt, siblings, start, end } of valuesIn(scan)) {
    const secrecy = names.isExempt(key) ? undefined : siblings.ofValue(key, /[[{]/.test(text[valueAt] ?? '') ? {} : '')
    if (!secrecy || valueAt < (scan.spans.at(-1)?.end ?? 0)) continue
    const name = { text: 'password', start, end, secrecy }
    scan.reason = siblings.reason
    if (hideBlock(scan, name, valueAt) === undefined) hideAfterColon(scan, name, valueAt, quote)
  }
  for (const span of scan.spans) spans.push(span)
}

function valuesIn(scan: Scan): Member[] {
  const values: Member[] = []
  const scopes: Scope[] = []
  const open = (column: number | undefined): number => scopes.push({ column, siblings: new Siblings(scan.names) })
  for (let at = 0, match = scan.match(BRACE_OR_KEY, 0); match; match = scan.match(BRACE_OR_KEY, at)) {
    const [token, found, quote = ''] = match
    at = match.index + token.length
    if (token === '{') open(undefined)
    else if (found === undefined) while (scopes.pop()?.column !== undefined);
    if (found === undefined) continue
    const [, separator, indentation, dash] = scan.match(LINE_START, match.index) ?? []
    const column = separator ? undefined : indentation?.length
    while (column !== undefined && (scopes.at(-1)?.column ?? -1) >= column + (dash ? 0 : 1)) scopes.pop()
    if (scopes.length === 0 || (column !== undefined && scopes.at(-1)?.column !== column)) open(column ?? 0)
    const { siblings } = scopes.at(-1) as Scope
    const role = roleOf(found)
    const quoted = quotedAt(scan, at)
    const value = quoted ? scan.text.slice(quoted.start, Math.min(quoted.end, quoted.start + 257)) : undefined
    if (role === 'subject') siblings.note(found, role, value ?? wordAt(scan, at).split(',', 1)[0])
    if (role === 'value')
      values.push({ key: found, quote, valueAt: at, siblings, start: match.index, end: match.index + found.length })
    // A string with a colon may be a document of its own.
    if (quoted && quoted.end - quoted.start <= 256 && !value?.includes(':')) at = quoted.after
  }
  return values
}
