import { type Formatter, type FormatterName, readFormatter } from '../format/format.js'
import { SHAPE_NAMES, type ShapeName } from '../format/shapes.js'
import { sinkOf } from '../output/custom.js'
import type { OutputOptions, Sink } from '../output/output.js'
import type { Filter, Named } from '../rules/judge.js'
import type { Ranks } from '../rules/levels.js'
import { AllowList } from '../rules/list.js'
import { readLevelSet, readThresholds } from '../rules/thresholds.js'
import { type Complain, problemIn, readWord } from '../rules/values.js'
import type { Listed } from './output-list.js'

export interface Look {
  readonly formatter: FormatterName | Formatter
  readonly shape: ShapeName
}

/** One output under one configuration: which lines it gets, and how they look. */
export interface Route extends Listed, Look {
  readonly sink: Sink
  readonly filter: Filter
  /** Set while it handles a line, so that a line logged from inside does not come back to it. */
  isBusy: boolean
}

export function readShape(value: unknown): ShapeName {
  return readWord(value, 'a JSON shape', SHAPE_NAMES)
}

export function routeFor(listed: Listed, general: Look, ranks: Ranks, complain: Complain): Route {
  const { output } = listed
  const sink = sinkOf(output)
  const own = <T>(
    key: keyof OutputOptions,
    read: (value: unknown, complain: Complain) => T | undefined,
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
    for (const problem of problems) complain(`${name}: ${problem}`)
    return value === undefined ? undefined : { name, value }
  }

  const levels = own('levels', (value, complain) => readLevelSet(value, ranks, complain))
  // The sink's default is the outermost rule, for the categories that the output's own rules do not name.
  const thresholds = [
    ...readThresholds(sink.level ?? [], ranks, complain),
    ...(own('level', (value, complain) => readThresholds(value, ranks, complain))?.value ?? []),
  ]
  const shape = own('json', readShape)?.value
  return {
    output,
    entry: listed.entry,
    sink,
    filter: {
      levels,
      level: thresholds.length > 0 ? { name: `the level of ${sink.label}`, value: thresholds } : undefined,
      category: own('category', value => new AllowList(value)),
    },
    formatter: own('formatter', readFormatter)?.value ?? (shape && 'json') ?? sink.formatter ?? general.formatter,
    shape: shape ?? general.shape,
    isBusy: false,
  }
}
