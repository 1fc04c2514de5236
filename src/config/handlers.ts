import { type Formatter, type FormatterName, readFormatter } from '../format/format.js'
import { SHAPE_NAMES, type ShapeName } from '../format/shapes.js'
import { sinkOf } from '../output/custom.js'
import type { OutputOptions, Sink } from '../output/output.js'
import type { Named, OutputRules } from '../rules/filter.js'
import type { Ranks } from '../rules/levels.js'
import { AllowList } from '../rules/list.js'
import { readLevelSet, readThresholds } from '../rules/thresholds.js'
import { type OnInvalid, problemIn, readWord } from '../settings/values.js'
import type { OutputEntry } from './output-list.js'

/** One output under one configuration: which lines it gets, and how they look. */
export interface Handler extends OutputEntry {
  readonly sink: Sink
  readonly formatter: FormatterName | Formatter
  readonly shape: ShapeName
  readonly rules: OutputRules
  /** Set while it handles a line, so that a line logged from inside does not come back to it. */
  isBusy: boolean
}

export function readShape(value: unknown): ShapeName {
  return readWord(value, 'a JSON shape', SHAPE_NAMES)
}

export function handlerFor(
  { output, entry }: OutputEntry,
  general: Pick<Handler, 'formatter' | 'shape'>,
  ranks: Ranks,
  onInvalid: OnInvalid,
): Handler {
  const sink = sinkOf(output)
  const own = <T>(
    key: keyof OutputOptions,
    read: (value: unknown, onInvalid: OnInvalid) => T | undefined,
  ): Named<T> | undefined => {
    const name = `the ${key} of ${sink.label}`
    const problems: string[] = []
    let value: T | undefined
    try {
      value =
        output[key] === undefined || output[key] === ''
          ? undefined
          : read(output[key], problem => problems.push(problem))
    } catch (error) {
      problems.push(problemIn(error))
    }
    for (const problem of problems) onInvalid(`${name}: ${problem}`)
    return value === undefined ? undefined : { name, value }
  }

  const levels = own('levels', (value, onInvalid) => readLevelSet(value, ranks, onInvalid))
  // The sink's default is the outermost rule, for the categories that the output's own rules do not name.
  const thresholds = [
    ...readThresholds(sink.level ?? [], ranks, onInvalid),
    ...(own('level', (value, onInvalid) => readThresholds(value, ranks, onInvalid))?.value ?? []),
  ]
  const shape = own('json', readShape)?.value
  return {
    output,
    entry,
    sink,
    rules: {
      levels,
      level: thresholds.length > 0 ? { name: `the level of ${sink.label}`, value: thresholds } : undefined,
      category: own('category', value => new AllowList(value)),
    },
    formatter: own('formatter', readFormatter)?.value ?? (shape && 'json') ?? sink.formatter ?? general.formatter,
    shape: shape ?? general.shape,
    isBusy: false,
  }
}
