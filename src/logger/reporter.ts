import { currentRun } from '../context/run.js'
import { warnOnce } from '../diagnostics/warnings.js'
import { merged } from '../values/merge.js'
import { emit } from './emit.js'
import type { Reporter } from './handle.js'
import type { LoggerState } from './state.js'

export function reporterOf(state: LoggerState): Reporter {
  return {
    report: (name, text, reading, args, entry) =>
      emit(state, { name }, args, entry, ({ message, fields }) => ({
        message: message === '' ? text : `${text} ${message}`,
        fields: { ...merged(undefined, fields), ...reading },
      })),
    runs(): number[] {
      const run = currentRun()
      return run ? [...run.outerSerials, run.serial].reverse() : []
    },
    noTimer: label => warnOnce(`the logger "${state.router.category.name}" has no running timer "${label}"`),
  }
}
