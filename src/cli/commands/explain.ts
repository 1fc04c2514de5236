import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { appCategory, appPackage } from '../../category/files.js'
import { type Config, readConfig } from '../../config/config.js'
import { type Key, SLACK_VARIABLES, VARIABLES } from '../../config/settings.js'
import { inline } from '../../format/text/escape.js'
import type { Theme } from '../../format/text/themes.js'
import { levelLabel } from '../../format/text.js'
import { REDACTED } from '../../redaction/redaction.js'
import type { Route } from '../../route/route.js'
import { Router } from '../../route/router.js'
import { type Category, categoryNameOf } from '../../rules/pattern.js'
import { variable, variableNamed } from '../../settings/variables.js'
import type { Flags } from '../flags.js'
import { notice, print, table, themeOf } from '../terminal/screen.js'

export async function explain(categories: readonly string[], flags: Flags): Promise<void> {
  const theme = themeOf(flags.format)
  const config = readConfig({}, undefined)
  for (const warning of config.warnings) notice(warning)
  const levels = categories.flatMap(categoriesNamed).map(category => levelsOf(category, config, theme))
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
    redactReasons: false,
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
    const text = origin && config.encoding.redaction.inText(String(origin.value))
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
function outputsOf({ handlers }: Config): string {
  const entries = handlers.map(({ entry }) => entry).join() || 'none'
  return entries.replace(/([?&]\s*(?:webhook|token|headers|url|apiUrl)\s*=)[^&,;]*/gi, `$1${REDACTED}`)
}

/** `db:pool` is a category of the app, and also the `pool` of a package `db` if that is installed. */
function categoriesNamed(typed: string): Category[] {
  const [, name, category] = /^([^:]+):(.+)$/.exec(typed) ?? []
  if (name === undefined || category === undefined)
    return [appCategory(/\.[cm]?[jt]sx?$/.test(typed) ? categoryNameOf(typed) : typed)]
  if (name === appPackage().name) return [appCategory(category)]
  const dependency = { name: category, package: name, isApp: false, isDependency: true }
  if (name.startsWith('@')) return [dependency]
  const folders = createRequire(join(process.cwd(), 'app.js')).resolve.paths('any-package') ?? []
  return folders.some(folder => existsSync(join(folder, name, 'package.json')))
    ? [appCategory(typed), dependency]
    : [appCategory(typed)]
}

function levelsOf(category: Category, config: Config, theme: Theme): string {
  const router = Router.for(config, category)
  const rows = [...config.ranks.keys()].map(level => {
    const route = router.routeNamed(level) as Route
    const { shown, reason } = router.explain(route)
    const outputs = config.handlers.length > 1 ? route.destinations.map(({ handler }) => handler.sink.label) : undefined
    const where = outputs?.length ? theme.quiet(inline(`to ${outputs.join(', ')}`)) : ''
    return [levelLabel(level, theme), shown ? theme.strong('shown') : theme.quiet('hidden'), inline(reason), where]
  })
  const owner = `${category.isApp ? 'the app' : 'the dependency'} ${category.package}`
  return `${theme.strong(inline(category.name))}${inline(`, in ${owner}`)}\n${table(rows, 'llll')}`
}
