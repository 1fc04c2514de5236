import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { appPackage, appSubject } from '../category/files.js'
import { type Config, readConfig } from '../config/config.js'
import { type Key, SLACK_VARIABLES, VARIABLES } from '../config/settings.js'
import { inline } from '../format/escape.js'
import { levelLabel } from '../format/text.js'
import type { Theme } from '../format/themes.js'
import { Gate } from '../logger/gate.js'
import { variable, variableNamed } from '../platform/variables.js'
import { REDACTED } from '../record/redaction.js'
import { categoryOfPath, type Subject } from '../rules/pattern.js'
import type { Flags } from './flags.js'
import { notice, print, table, themeOf } from './screen.js'

export async function explain(categories: readonly string[], flags: Flags): Promise<void> {
  const theme = themeOf(flags.format)
  const config = readConfig({}, [])
  for (const warning of config.warnings) notice(warning)
  const levels = categories.flatMap(subjectsNamed).map(subject => levelsOf(subject, config, theme))
  const note = theme.quiet('Logger.configure() in the app wins over these, and cannot be seen from here.')
  await print(
    `${[`${theme.strong('Settings')}\n${table(settingRows(config, theme), 'lll')}\n  ${note}`, ...levels].join('\n\n')}\n`,
  )
}

function settingRows(config: Config, theme: Theme): string[][] {
  const defaults: Partial<Record<Key, unknown>> = {
    strictLevelRules: config.isStrict,
    formatter: config.formatter,
    service: config.meta.service,
    json: config.shape,
    buffer: config.buffer,
    redact: 'on',
    replay: config.replay,
    source: config.source,
    propagate: config.propagate.join(),
    propagateHosts: '*',
  }
  const row = (name: string, value: unknown, origin: string | undefined): string[] =>
    origin
      ? [name, theme.strong(inline(String(value))), `from ${origin}`]
      : [name, String(value ?? '-'), 'default'].map(text => theme.quiet(inline(text)))
  const settings = (Object.keys(VARIABLES) as (keyof typeof VARIABLES)[]).map(key => {
    const origin = config.origins.get(key)
    const text = origin && config.policy.redaction.inText(String(origin.value))
    return row(VARIABLES[key][0], key === 'outputs' ? outputsOf(config) : (text ?? defaults[key]), origin?.name)
  })
  const slack = SLACK_VARIABLES.flatMap(suffix => {
    const found = variable(suffix)
    return found ? [row(suffix, suffix === 'SLACK_CHANNEL' ? found.text : REDACTED, found.name)] : []
  })
  const nodeEnv = variableNamed('NODE_ENV')
  return [...settings, ...slack, row('NODE_ENV', nodeEnv?.text, nodeEnv?.name)]
}

/** The entries in use, since one that was rejected may be the tail of a credential. */
function outputsOf({ routes }: Config): string {
  const entries = routes.map(({ entry }) => entry).join() || 'none'
  return entries.replace(/([?&]\s*(?:webhook|token|headers|url|apiUrl)\s*=)[^&,;]*/gi, `$1${REDACTED}`)
}

/** `db:pool` is a category of the app, and also the `pool` of a package `db` if that is installed. */
function subjectsNamed(typed: string): Subject[] {
  const [, name, category] = /^([^:]+):(.+)$/.exec(typed) ?? []
  if (name === undefined || category === undefined)
    return [appSubject(/\.[cm]?[jt]sx?$/.test(typed) ? categoryOfPath(typed) : typed)]
  if (name === appPackage().name) return [appSubject(category)]
  const dependency = { category, package: name, isApp: false, isDependency: true }
  if (name.startsWith('@')) return [dependency]
  const folders = createRequire(join(process.cwd(), 'app.js')).resolve.paths('any-package') ?? []
  return folders.some(folder => existsSync(join(folder, name, 'package.json')))
    ? [appSubject(typed), dependency]
    : [appSubject(typed)]
}

function levelsOf(subject: Subject, config: Config, theme: Theme): string {
  const gate = Gate.for(config, subject)
  const rows = [...config.ranks.keys()].map(level => {
    const { shown, reason } = gate.explain(level)
    const outputs =
      config.routes.length > 1 ? gate.planNamed(level)?.targets.map(({ route }) => route.sink.label) : undefined
    const where = outputs?.length ? theme.quiet(inline(`to ${outputs.join(', ')}`)) : ''
    return [levelLabel(level, theme), shown ? theme.strong('shown') : theme.quiet('hidden'), inline(reason), where]
  })
  const owner = `${subject.isApp ? 'the app' : 'the dependency'} ${subject.package}`
  return `${theme.strong(inline(subject.category))}${inline(`, in ${owner}`)}\n${table(rows, 'llll')}`
}
