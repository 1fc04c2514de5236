import type { LogInfo } from '../record/info.js'
import type { LogRecord } from '../record/record.js'
import { builtInAtOrBelow, RANK } from '../rules/levels.js'
import { adaptToEcs } from './conventions/ecs.js'
import { ECS_TOP_OBJECTS } from './conventions/ecs-objects.js'
import { adaptToPino, errorAsErr } from './conventions/errors.js'
import { adaptToGcp } from './conventions/gcp.js'
import type { Members } from './conventions/members.js'
import { isInNestedRun } from './conventions/request.js'
import { isoTime } from './time.js'

/** The layout of a JSON line: our own, or one that a collector or viewer expects. */
export type ShapeName = 'nlogs' | 'flat' | 'ecs' | 'gcp' | 'pino' | 'bunyan'

export type CoreName = 'message' | keyof LogInfo['meta']

/** A key that a shape writes itself. */
export interface CoreField {
  /** Our name for it; for a key of the shape's own, the key. */
  readonly name: string
  readonly key: string
  /** Left out of the line when `undefined`. The message has none, as the record holds its JSON already. */
  readonly value: ((record: LogRecord) => unknown) | undefined
}

interface Shape {
  readonly core: readonly CoreField[]
  /** Further keys that mean something to the shape's reader, so that a detail may not take them. */
  readonly reserved?: readonly string[]
  /** The keys, parted by spaces, that give `adapt` work: alone, or at the start of a dotted key. */
  readonly adapted?: string
  /** Whether a line gives `adapt` work whatever its keys. */
  readonly isAdapted?: (record: LogRecord) => boolean
  /** Rewrites details to the reader's conventions, after colliding ones were renamed. */
  readonly adapt?: (details: Members, record: LogRecord) => void
}

const OURS: Record<CoreName, CoreField['value']> = {
  timestamp: ({ time }) => isoTime(time),
  level: ({ metadata }) => metadata.level,
  message: undefined,
  category: ({ metadata }) => metadata.category,
  project: ({ metadata }) => metadata.project,
  service: ({ metadata }) => metadata.service,
  module: ({ metadata }) => metadata.module,
  hostname: ({ metadata }) => metadata.hostname,
  pid: ({ metadata }) => metadata.pid,
  traceId: ({ trace }) => trace?.traceId,
  spanId: ({ trace }) => trace?.spanId,
  parentSpanId: ({ trace }) => trace?.parentSpanId,
  source: ({ source }) => source,
}

const GCP = 'logging.googleapis.com/'
const GCP_SEVERITY: Record<keyof typeof RANK, string> = {
  trace: 'DEBUG',
  debug: 'DEBUG',
  log: 'INFO',
  info: 'INFO',
  warn: 'WARNING',
  error: 'ERROR',
  fatal: 'CRITICAL',
}

function field(name: CoreName, key: string = name, value: CoreField['value'] = OURS[name]): CoreField {
  return { name, key, value }
}

function constant(key: string, value: unknown): CoreField {
  return { name: key, key, value: () => value }
}

/** The given fields, then the rest of ours under their own names. */
function withTheRest(...fields: CoreField[]): CoreField[] {
  const rest = (Object.keys(OURS) as CoreName[]).filter(name => !fields.some(given => given.name === name))
  return [...fields, ...rest.map(name => field(name))]
}

/** Beside a span's id, the trace is the one that the span belongs to. */
function requestTraceId({ trace }: LogRecord): string | undefined {
  return trace?.span.traceId
}

function numericLevel({ metadata }: LogRecord): number {
  return metadata.level === 'log' ? RANK.info : metadata.rank
}

function sourceField(key: string, layout: (file: string, line: string) => unknown): CoreField {
  return field('source', key, ({ source }) => {
    const [, file, line] = /^(.*):(\d+):\d+$/s.exec(source ?? '') ?? []
    return file && line ? layout(file, line) : undefined
  })
}

export const SHAPES: Readonly<Record<ShapeName, Shape>> = {
  nlogs: { core: withTheRest() },
  flat: { core: withTheRest() },
  ecs: {
    core: [
      field('timestamp', '@timestamp'),
      field('level', 'log.level', ({ metadata }) => (metadata.level === 'log' ? 'info' : metadata.level)),
      field('message'),
      constant('ecs.version', '8.10.0'),
      field('category', 'log.logger'),
      field('project', 'labels.project'),
      field('service', 'service.name'),
      field('module', 'labels.module'),
      field('traceId', 'trace.id', requestTraceId),
      field('spanId', 'span.id'),
      field('parentSpanId', 'parent.id'),
      field('hostname', 'host.hostname'),
      field('pid', 'process.pid'),
      sourceField('log.origin', (name, line) => ({ file: { name, line: Number(line) } })),
    ],
    adapted: `${ECS_TOP_OBJECTS} tags err req`,
    isAdapted: isInNestedRun,
    adapt: adaptToEcs,
  },
  gcp: {
    core: withTheRest(
      field('level', 'severity', ({ metadata }) => GCP_SEVERITY[builtInAtOrBelow(metadata.rank)]),
      field('timestamp', 'time'),
      field('message'),
      field('traceId', `${GCP}trace`, requestTraceId),
      field('spanId', `${GCP}spanId`),
      sourceField(`${GCP}sourceLocation`, (file, line) => ({ file, line })),
    ),
    reserved: ['timestamp', 'timestampSeconds', 'timestampNanos', 'stack_trace'],
    adapted: 'error err req',
    isAdapted: isInNestedRun,
    adapt: adaptToGcp,
  },
  pino: {
    core: withTheRest(
      field('level', 'level', numericLevel),
      field('timestamp', 'time', ({ time }) => time),
      field('pid'),
      field('hostname'),
      field('message', 'msg'),
    ),
    adapted: 'error err',
    adapt: adaptToPino,
  },
  bunyan: {
    core: withTheRest(
      constant('v', 0),
      field('level', 'level', numericLevel),
      field('service', 'name'),
      field('hostname'),
      field('pid'),
      field('timestamp', 'time'),
      field('message', 'msg'),
      field('category', 'component'),
      sourceField('src', (file, line) => ({ file, line: Number(line) })),
    ),
    adapted: 'error',
    adapt: errorAsErr,
  },
}

export const SHAPE_NAMES = Object.keys(SHAPES) as readonly ShapeName[]
