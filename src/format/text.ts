import { active } from '../encoder/config.js'
import { memo } from '../json/memo.js'
import { head } from '../json/quote.js'
import type { LogInfo } from '../record/info.js'
import { detailsBeside } from '../record/info.js'
import { RANK } from '../rules/levels.js'
import { errorBlocks } from './error-block.js'
import { indented, inline } from './escape.js'
import { type FoundError, pairs } from './pairs.js'
import { PLAIN, type Theme } from './themes.js'
import { isoTime, localTime } from './time.js'

const LEVEL_WIDTH = 5
const SHORT_ID = 8
const BLANK_ID = ' '.repeat(SHORT_ID + 1)
/** The category column starts at the first width and grows with the names it meets, up to the second. */
const CATEGORY_WIDTH = { least: 12, most: 28 } as const

/** With a theme, the aligned line for people at a terminal. Without, the `string` line: ISO time and whole ids. */
export function textFormatter(theme: Theme | undefined): (info: LogInfo) => string {
  const columns = theme ? alignedColumns(theme) : fullColumns
  return info => columns(info.meta) + bodyText(info, theme ?? PLAIN)
}

/** The message, the fields, and the errors below them. */
function bodyText(info: LogInfo, theme: Theme): string {
  const { message, meta } = info
  const found: FoundError[] = []
  const fields = pairs(detailsBeside(info), theme, found)
  const source = meta.source === undefined ? '' : `  ${theme.quiet(inline(meta.source))}`
  const line = message === '' ? fields.slice(1) : fields === '' ? indented(message) : indented(message) + ' ' + fields
  return found.length === 0 ? line + source : line + source + errorBlocks(found, theme)
}

export function qualifiedCategory({ module, category }: Pick<LogInfo['meta'], 'module' | 'category'>): string {
  return inline(module === undefined ? category : `${module}:${category}`)
}

export function levelLabel(level: string, theme: Theme): string {
  return theme.level(active.ranks.get(level) ?? RANK.info)(inline(level).toUpperCase().padEnd(LEVEL_WIDTH))
}

function fullColumns(meta: LogInfo['meta']): string {
  const trace = meta.traceId === undefined ? '' : ` [${inline(meta.traceId)}]`
  return `${isoTime(meta.timestamp.getTime())} ${levelLabel(meta.level, PLAIN)} ${qualifiedCategory(meta)}${trace} `
}

function alignedColumns(theme: Theme): (meta: LogInfo['meta']) => string {
  let width: number = CATEGORY_WIDTH.least
  // A program that opens no run is not given an empty column.
  let noTrace = ''
  const namesOf = (level: string): ((category: string) => string) =>
    memo(category =>
      [' ', levelLabel(level, theme), ' ', theme.named(category)(inline(category).padEnd(width)), ' '].join(''),
    )
  let names = memo(namesOf)
  return meta => {
    const category = meta.module === undefined ? meta.category : meta.module + ':' + meta.category
    if (category.length > width && width < CATEGORY_WIDTH.most) {
      width = Math.min(category.length, CATEGORY_WIDTH.most)
      names = memo(namesOf)
    }
    const start = theme.quiet(localTime(meta.timestamp.getTime())) + names(meta.level)(category)
    if (meta.traceId === undefined) return start + noTrace
    noTrace = BLANK_ID
    return start + theme.quiet(inline(head(meta.traceId, SHORT_ID)).padEnd(SHORT_ID)) + ' '
  }
}
