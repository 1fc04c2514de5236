import { sourceOfCall } from '../category/source.js'
import type { Config } from '../config/config.js'
import { activeTrace } from '../context/active-trace.js'
import { hold, replay } from '../context/held.js'
import { currentRun, type Run } from '../context/run.js'
import { templateMessage } from '../format/template.js'
import { countOf, reasonOf, warn, warnOnce } from '../output/trouble.js'
import type { Callee } from '../platform/call-site.js'
import { shared } from '../platform/shared.js'
import { type Call, type Overrides, overridesIn, readCall, readSimpleCall } from '../record/call.js'
import { Encoder } from '../record/encoder.js'
import { encodeDetails } from '../record/fields.js'
import { toJson } from '../record/quote.js'
import { LogRecord } from '../record/record.js'
import { RANK } from '../rules/levels.js'
import { deliver } from './deliver.js'
import { Gate, keepsLocally, type Plan, type Target } from './gate.js'
import { planFor, type Voice } from './voice.js'

/** Lets a timer or a counter put its own text and field on what the arguments say. */
type Amend = (call: Call) => Call

/** A getter, `toJSON`, serializer or output may log, and so may what that line reads in turn. */
const MOST_NESTED_CALLS = 4

/** How many log calls are under way, one inside the other. */
export const nesting: { depth: number } = shared('nesting', () => ({ depth: 0 }))

/** Reported by the next call that gets through. */
const unwritten: { count: number; cause: unknown } = { count: 0, cause: undefined }

/**
 * Carries out a log call, and never throws. `level` is a place in `LEVELS`, or a name from users' code. `entry` is the
 * function that users' code called.
 */
export function emit(
  voice: Voice,
  level: number | { readonly name: unknown },
  args: readonly unknown[],
  entry: Callee,
  amend?: Amend,
): void {
  if (nesting.depth >= MOST_NESTED_CALLS) {
    warnOnce('logging a line logs another, without end; the innermost are dropped')
    return
  }
  nesting.depth++
  try {
    const { gate } = voice
    write(voice, typeof level === 'number' ? gate.planAt(level) : planFor(gate, level.name), args, entry, amend)
    if (unwritten.count > 0) reportUnwritten()
  } catch (error) {
    // Nearly always a stack that was full when the call began, so that no other call can be made from here.
    unwritten.count++
    unwritten.cause = error
  } finally {
    nesting.depth--
  }
}

function reportUnwritten(): void {
  const message = `${countOf(unwritten.count, 'line')} could not be written (${reasonOf(unwritten.cause)})`
  unwritten.count = 0
  warn(message)
}

function write(voice: Voice, asked: Plan, args: readonly unknown[], entry: Callee, amend: Amend | undefined): void {
  const { gate } = voice
  const { config } = gate
  const run = currentRun()
  if (config.isStrict && !matters(asked, run)) return
  const simple = asked.isShown ? readSimpleCall(args) : undefined
  const overrides = simple ? undefined : overridesIn(args)
  const plan = overrides ? overridden(asked, overrides, gate) : asked
  if (!matters(plan, run)) return

  const time = Date.now()
  const read = simple ?? readCall(args, config.policy)
  const call = amend ? amend(read) : read
  const encoder = new Encoder(config.policy)
  const message = encoder.escaped(call.message)
  const details = encodeDetails(encoder, call.fields, voice.fields, run?.fields, config.details)
  let record = new LogRecord(
    plan,
    time,
    activeTrace(run),
    message,
    details,
    config.source ? sourceOfCall(entry) : undefined,
  )
  if (voice.template) {
    const rewritten = encoder.escaped(templateMessage(voice.template, record.toInfo()))
    record = new LogRecord(plan, time, record.trace, rewritten, details, record.source)
  }

  if (run && plan.isShown && plan.rank >= RANK.error) replay(run)
  if (plan.isShown) deliver(record, plan.targets, config)
  if (config.buffer && plan.rank >= RANK.error) for (const { sink } of config.routes) sink.endBatch?.()
  if (run && plan.replayTargets.length > 0) holdForReplay(run, record, plan.replayTargets, config)
}

function matters(plan: Plan, run: Run | undefined): boolean {
  return plan.isShown || (run !== undefined && plan.replayTargets.length > 0)
}

/** Under strict rules an output takes the record only if the call, as it was made, was shown there or generally. */
function overridden(asked: Plan, { level, category }: Overrides, gate: Gate): Plan {
  const { config, subject } = gate
  const ownGate = category ? Gate.for(config, { ...subject, category }) : gate
  const plan = planFor(ownGate, level ?? asked.meta.level, asked.meta.level)
  if (!config.isStrict || asked.isShownGenerally) return plan
  const within = (list: readonly Target[]): Target[] =>
    plan.targets.filter(({ route }) => list.some(other => other.route === route))
  const targets = within(asked.targets)
  const replayTargets = [...plan.replayTargets, ...within(asked.replayTargets)]
  return { ...plan, targets, replayTargets, isShown: targets.length > 0, isKeptLocally: keepsLocally(targets) }
}

function holdForReplay(run: Run, record: LogRecord, targets: readonly Target[], config: Config): void {
  const write = (): void => {
    const { site, time, trace, message, source } = record
    const details = toJson({ ...record.info.details, _replayed: true }).slice(1, -1)
    const own = { meta: site.meta, rank: site.rank, isKeptLocally: keepsLocally(targets) }
    deliver(new LogRecord(own, time, trace, message, details, source), targets, config)
  }
  hold(run, write, config.replay)
}
