import { type ByteBuffer, textOf } from '../json/byte-buffer.js'
import { memo } from '../json/memo.js'
import { quote } from '../json/quote.js'
import { MESSAGE_KEYS } from '../record/info.js'
import type { LogRecord } from '../record/record.js'
import { appendMembers, detailsBesideMessage, hasDetail } from './conventions/members.js'
import { appendDetails, appendMessage, type Gap, Layout, type Part, separate } from './layout.js'
import type { Format, Line } from './line.js'
import { type Renames, renamed } from './renames.js'
import { SHAPES, type ShapeName } from './shapes.js'

/** It is put together where it is wanted, which for the console and files is the buffer that they write. */
class JsonLine implements Line {
  private decoded: string | undefined = undefined

  constructor(
    private readonly layout: Layout,
    private readonly record: LogRecord,
  ) {}

  get text(): string {
    this.decoded ??= textOf(out => this.appendTo(out))
    return this.decoded
  }

  appendTo(out: ByteBuffer): void {
    this.layout.append(this.record, out)
  }
}

export function jsonFormat(shape: ShapeName, renames: Renames): Format {
  const layout = new Layout(['{', ...(shape === 'nlogs' ? nestedParts(renames) : flatParts(shape, renames)), '}\n'])
  return record => new JsonLine(layout, record)
}

/** The `nlogs` shape: the `LogInfo` on one line. */
function nestedParts(renames: Renames): Part[] {
  const meta = SHAPES.nlogs.core.filter(({ name }) => name !== 'message')
  const values: Record<string, Part[]> = {
    message: [appendMessage],
    meta: ['{', ...renamed(meta, renames), '}'],
    details: [appendDetails],
  }
  const members = Object.keys(values).map(name => ({ name, key: name, value: undefined }))
  return renamed(members, renames).flatMap(({ name, key }) => [`,${quote(key)}:`, ...(values[name] as Part[])])
}

/** The other shapes, whose details stand beside their core fields. */
function flatParts(shape: ShapeName, renames: Renames): Part[] {
  const { core, reserved = [], adapted, isAdapted, adapt } = SHAPES[shape]
  const fields = renamed(core, renames)
  const coreKeys = fields.map(({ key }) => key)
  const taken = new Set([...coreKeys, ...reserved])
  const adaptedKeys = new Set([...MESSAGE_KEYS, ...(adapted?.split(' ') ?? [])])
  const needsWork = memo(key => taken.has(key) || adaptedKeys.has(key.split('.', 1)[0] as string))

  const appendAdapted: Gap = (record, out) => {
    const details = detailsBesideMessage(record)
    for (const key of details.keys.filter(key => taken.has(key))) details.moveAside(key, taken)
    adapt?.(details, record)
    // A core field may have been renamed to a key that was just added.
    if (renames.size > 0) for (const key of coreKeys) details.moveAside(key, taken)
    appendMembers(out, details)
  }

  const isPlain = (record: LogRecord): boolean => !isAdapted?.(record) && !hasDetail(record, needsWork)

  return [...fields, (record, out) => (isPlain(record) ? appendBeside : appendAdapted)(record, out)]
}

function appendBeside(record: LogRecord, out: ByteBuffer): void {
  const { buffer } = record
  if (buffer ? buffer.count === 0 : record.details === '{}') return
  separate(out)
  if (buffer) out.appendRange(buffer.json, buffer.detailsStart + 1, buffer.json.length - 1)
  else out.appendText(record.details.slice(1, -1))
}
