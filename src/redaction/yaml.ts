// A value on the lines below its name: YAML's block scalars, lists and maps, also inside a JSON string.
import type { Name } from './assignments.js'
import { quotedAt } from './literals.js'
import { hasOtherMeaning, hidesInside, hidesNumbers } from './names/built-in.js'
import type { Secrecy } from './names/tables.js'
import { isNumber, isPlaceholder, isProse, isRemark, isSentence, looksGenerated } from './names/words.js'
import { Scan } from './scan.js'

/** A line that is not blank. `start` is after its indentation. */
interface Line {
  readonly indent: number
  readonly start: number
  readonly end: number
}

/** A key whose value is on the lines below it. */
interface Parent {
  readonly indent: number
  readonly secrecy: Secrecy
  readonly isHidden: boolean
  /** The key ends a sentence, so the lines below may be no YAML. */
  readonly isInSentence: boolean
}

/** What may stand between a colon and the line's end: a tag, an anchor, the `|` or `>` of a block scalar, a comment. */
const HEADER = /(?:[!&][\w!-]{1,32} ?){0,2}([|>][\d+-]{0,2})?[ \t]{0,32}(?:#[^\r\n\\]{0,128})?(?=[\r\n]|(\\{1,4}[rn]))/y
const LINE_END = /[\r\n]|$/g
const LINE_BREAK = /\r?\n/y
const ESCAPED_LINE_END = /\\{1,4}[rn]|[\r\n]|(?<!\\)"|\\{0,3}["'](?=[,}\]]| [+}\]]|$)|$/g
const ESCAPED_LINE_BREAK = /(?:\\{1,4}r)?\\{1,4}n/y
const INDENT = /[ \t]*/y
const DASHES = /(?:- +){1,8}/y
const KEY = /\\{0,3}["']?([\w./-]{1,64})\\{0,3}["']?:(?:[ \t]+|(?=[\r\n]|\\{1,4}[rn]|$))/y
const STACK_FRAME = /(?<= {4})at /y
const VARIABLE = /^\$?[A-Z\d]+(?:_[A-Z\d]+)+$/
const LONGEST_LEAD = 128

/** Hides the block under `name`, if its colon, before `at`, ends the line. Keys and layout stay. */
export function hideBlock(scan: Scan, name: Name, at: number): number | undefined {
  const header = scan.match(HEADER, at)
  if (!header) return undefined
  const end = at + header[0].length
  if (at < scan.readUpTo.block) return end
  const isEscaped = header[2] !== undefined
  const leads = scan.before(name.start, LONGEST_LEAD).split(isEscaped ? /\n|\\n|"(?!$)|[:=] ?["']$/ : '\n')
  const [, indentation = '', words] = /^([ \t]*(?:- +)*)["']?(.?)/.exec(leads.at(-1) ?? '') ?? []
  const indent = indentation.length
  const lines = new Lines(scan, end, isEscaped)
  if (header[1]) hideScalar(scan, lines, indent, true)
  else hideCollection(scan, lines, { indent, secrecy: name.secrecy, isHidden: true, isInSentence: words !== '' })
  scan.readUpTo.block = lines.end
  return end
}

class Lines {
  constructor(
    private readonly scan: Scan,
    /** The end of the last line that was taken. */
    public end: number,
    private readonly isEscaped: boolean,
  ) {}

  /** Takes the next line if it is indented further. A list's items may also stand level with their key. */
  under(outer: number, mayBeList: boolean): Line | undefined {
    const { scan, isEscaped } = this
    for (let at = this.end; ; ) {
      const lineStart = scan.skip(isEscaped ? ESCAPED_LINE_BREAK : LINE_BREAK, at)
      if (lineStart === at) return undefined
      const start = scan.skip(INDENT, lineStart)
      at = scan.match(isEscaped ? ESCAPED_LINE_END : LINE_END, start)?.index ?? start
      if (at === start) continue
      const indent = start - lineStart
      const isUnder = indent > outer || (mayBeList && indent === outer && scan.text.startsWith('- ', start))
      if (!isUnder || scan.match(STACK_FRAME, start)) return undefined
      this.end = at
      return { indent, start, end: at }
    }
  }
}

/** All the lines of a block scalar are one value. */
function hideScalar(scan: Scan, lines: Lines, indent: number, isHidden: boolean): void {
  const first = lines.under(indent, false)
  for (let line = first; line; ) line = lines.under(indent, false)
  if (first && isHidden && !isPlaceholder(scan.text.slice(first.start, lines.end))) scan.hide(first.start, lines.end)
}

function hideCollection(scan: Scan, lines: Lines, root: Parent): void {
  const parents: Parent[] = []
  for (let line = lines.under(root.indent, true); line; line = lines.under(root.indent, true)) {
    const start = scan.skip(DASHES, line.start)
    const depth = start > line.start ? line.indent + 1 : line.indent
    while ((parents.at(-1)?.indent ?? -1) >= depth) parents.pop()
    const parent = parents.at(-1) ?? root
    const [keyed = '', key] = scan.match(KEY, start) ?? []
    const at = start + keyed.length
    const owner = key === undefined ? parent : childOf(scan, parent, key, line.indent + start - line.start)
    const header = scan.match(HEADER, at)
    if (header?.[1]) hideScalar(scan, lines, key === undefined ? line.indent : owner.indent, owner.isHidden)
    else if (header) parents.push(owner)
    else if (owner.isHidden) hideValue(scan, at, line.end, owner)
  }
}

function childOf(scan: Scan, parent: Parent, key: string, indent: number): Parent {
  const secrecy = scan.names.inText(key)
  if (secrecy && (secrecy !== 'text' || parent.secrecy === 'text'))
    return { indent, secrecy, isHidden: true, isInSentence: false }
  return { ...parent, indent, isHidden: !scan.names.isExempt(key) && hidesInside(parent.secrecy, key) }
}

function hideValue(scan: Scan, start: number, lineEnd: number, { secrecy, isInSentence }: Parent): void {
  const line = scan.text.slice(start, lineEnd)
  // A quote that is never closed must not lead past the line.
  const quoted = quotedAt(new Scan(line, scan.names), 0)
  const value = quoted ? line.slice(quoted.start, quoted.end) : (line.split(' #', 1)[0] ?? '').trimEnd()
  if (!/[^[\]{},-]/.test(value) || isPlaceholder(value) || isRemark(value, 1) || isSentence(value)) return
  if (hasOtherMeaning('', value) || (!quoted && isNumber(value) && !(hidesNumbers(secrecy) && value.length > 3))) return
  const needsShape = isInSentence || secrecy === 'text'
  if (needsShape && (!looksGenerated(value, 2) || isProse(value) || VARIABLE.test(value))) return
  const from = start + (quoted?.start ?? 0)
  scan.hide(from, from + value.length)
}
