import { reportFailure } from '../diagnostics/warnings.js'
import type { LogInfo } from '../record/info.js'
import type { LogRecord } from '../record/record.js'
import { readWord } from '../settings/values.js'
import { unawaited } from '../values/markers.js'
import { jsonFormat } from './json.js'
import { type Format, type Line, TextLine } from './line.js'
import type { Renames } from './renames.js'
import { SHAPE_NAMES, type ShapeName } from './shapes.js'
import { defaultTemplate } from './template.js'
import { type ColorDepth, themeFor } from './text/themes.js'
import { textFormatter } from './text.js'

/** Turns a record into its line, without the line end. */
export type Formatter = (info: LogInfo) => string

export type FormatterName = 'dark' | 'light' | 'string' | 'json' | 'template'

const FORMATTER_NAMES: readonly FormatterName[] = ['dark', 'light', 'string', 'json', 'template']

export function readFormatter(value: unknown): FormatterName | Formatter {
  if (SHAPE_NAMES.includes(value as ShapeName))
    throw new TypeError(`"${value}" is a JSON shape, not a formatter (use "json", with NLOGS_JSON=${value})`)
  return typeof value === 'function' ? (value as Formatter) : readWord(value, 'a formatter', FORMATTER_NAMES)
}

/** The formats of one configuration. Equal choices give the same function, so a record is formatted once for them. */
export class Formats {
  private readonly made = new Map<unknown, Format>()

  constructor(
    private readonly renames: Renames,
    private readonly template: Formatter | undefined,
    private readonly fallbackShape: ShapeName,
  ) {}

  /** A formatter that throws is reported, and the line is still written. */
  line(record: LogRecord, format: Format): Line {
    try {
      return format(record)
    } catch (error) {
      reportFailure(format, 'a formatter', error)
      return this.get('json', this.fallbackShape)(record)
    }
  }

  /** `colorsOf` is asked only for a formatter that has colours. */
  get(formatter: FormatterName | Formatter, shape: ShapeName, colorsOf?: () => ColorDepth | undefined): Format {
    const isThemed = formatter === 'dark' || formatter === 'light'
    const colors = (isThemed && colorsOf?.()) || 0
    const key = formatter === 'json' ? shape : isThemed ? `${formatter}:${colors}` : formatter
    const format = this.made.get(key) ?? this.make(formatter, shape, colors)
    this.made.set(key, format)
    return format
  }

  private make(formatter: FormatterName | Formatter, shape: ShapeName, colors: ColorDepth): Format {
    if (formatter === 'json') return jsonFormat(shape, this.renames)
    if (formatter === 'template') return this.get(this.template ?? defaultTemplate(), shape)
    if (typeof formatter === 'function')
      return record => new TextLine(`${String(unawaited(formatter(record.toInfo())))}\n`)
    const text = textFormatter(formatter === 'string' ? undefined : themeFor(formatter, colors))
    return record => new TextLine(`${text(record.info)}\n`)
  }
}
