import { isObject } from '../../record/info.js'

export const TOO_DEEP: unique symbol = Symbol('too deep')
export const MOST_DEPTH = 1000

const COLOR = /\x1b\[[\d;]*m/g
/** What may stand before the JSON: docker compose's `name |`, kubectl's `[pod/name]`, a timestamp, and CRI's marks. */
const PREFIX =
  /^[\s\0]*(?:[\w.-]+ *\| *)?(?:\[[\w./-]+\] +)?(?:\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) +(?:std(?:out|err) F +)?)?$/
const LONGEST_PREFIX = 300

/** The JSON object that a line holds, if it does. */
export function objectIn(line: string): Record<string, unknown> | typeof TOO_DEEP | undefined {
  const json = line.charCodeAt(0) === 0x7b ? line : afterPrefix(line)
  if (json === undefined) return undefined
  if (json.length > MOST_DEPTH * 2 && isTooDeep(json)) return TOO_DEEP
  try {
    const data: unknown = JSON.parse(withLongNumbersQuoted(json.endsWith('},') ? json.slice(0, -1) : json))
    if (!isObject(data)) return undefined
    // Docker's own log files wrap each line.
    return typeof data.log === 'string' && typeof data.stream === 'string' && data.level === undefined
      ? (objectIn(data.log) ?? data)
      : data
  } catch {
    return undefined
  }
}

export function withoutColor(line: string): string {
  return line.replace(COLOR, '')
}

function afterPrefix(line: string): string | undefined {
  const start = line.indexOf('{')
  if (start === -1) return undefined
  // A file that was truncated under its writer starts with a run of zeros.
  const prefix = withoutColor(line.slice(0, start)).replace(/^\0+/, '')
  return prefix.length <= LONGEST_PREFIX && PREFIX.test(prefix) ? line.slice(start) : undefined
}

/** Other loggers write 64-bit ids as bare numbers, which parsing would round. */
function withLongNumbersQuoted(json: string): string {
  if (!/[:,[] *-?\d{16}/.test(json)) return json
  let isInString = false
  return json.replace(/\\.|"|-?\d[\d.e+-]*/gi, token => {
    if (token === '"') isInString = !isInString
    return !isInString && /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token
  })
}

function isTooDeep(json: string): boolean {
  let depth = 0
  let isInString = false
  for (let i = 0; i < json.length; i++) {
    const char = json[i]
    if (char === '"') isInString = !isInString
    else if (isInString) i += Number(char === '\\')
    else if (char === '}' || char === ']') depth--
    else if ((char === '{' || char === '[') && ++depth > MOST_DEPTH) return true
  }
  return false
}
