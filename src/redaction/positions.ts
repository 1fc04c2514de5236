// Values that are secret for where they stand: after a name in a list, or beside one in an object.
import { secretInArgument } from './commands.js'
import type { Names } from './names/names.js'
import type { Secrecy } from './names/tables.js'
import {
  isIdentifier,
  isPasswordName,
  isPlaceholder,
  isRemark,
  isSentence,
  LONGEST_WORD,
  looksGenerated,
} from './names/words.js'
import { parameterSecrecy } from './parameters.js'
import { BY_NEIGHBOUR } from './scan.js'

/** What a key is to its siblings: it names a thing, holds that thing's value, or holds a statement's arguments. */
export type Role = 'subject' | 'statement' | 'value' | 'arguments'

const JWK_PRIVATE = ' d p q dp dq qi oth k priv '

/** Not a pattern, which every program would compile for its first line. */
const KEYS_BY_ROLE: readonly (readonly [Role, string])[] = [
  ['subject', ' field param parameter property label header column attribute variable loc type command httponly kty '],
  ['statement', ' sql query text statement '],
  ['value', ` val input received actual given data${JWK_PRIVATE}`],
  ['arguments', ' args arguments parameters params bind bindings values replacements '],
]

export function roleOf(key: string): Role | undefined {
  const name = key.toLowerCase()
  if (name.endsWith('name') || name.endsWith('key') || name.endsWith('path')) return 'subject'
  if (name.endsWith('value')) return 'value'
  return name.includes(' ') ? undefined : KEYS_BY_ROLE.find(([, keys]) => keys.includes(` ${name} `))?.[0]
}

/** What the subjects and statements of one object say about their siblings. */
export class Siblings {
  private secrecy: Secrecy | undefined = undefined
  private command = ''
  private statement = ''
  private isSchemaError = false
  private isJwk = false

  constructor(private readonly names: Names) {}

  get reason(): string {
    return this.isJwk ? 'private part of a JWK' : this.statement ? 'its SQL column' : BY_NEIGHBOUR
  }

  /** A quick test, which most fields called `name` or `type` fail. */
  static mayTell(key: string, role: 'subject' | 'statement', value: unknown, names: Names): boolean {
    if (typeof value !== 'string') return key === 'httpOnly' || Array.isArray(value)
    return role === 'statement' || key === 'kty' || value === 'hello' || value === 'HELLO' || names.mayBeIn(value)
  }

  note(key: string, role: 'subject' | 'statement', value: unknown): void {
    if (role === 'statement') {
      if (typeof value === 'string') this.statement ||= value
      return
    }
    // Only a cookie has this attribute.
    if (key === 'httpOnly') this.secrecy ??= 'contents'
    this.isJwk ||= key === 'kty'
    const name = lastStep(value)
    // Lexers have tokens of the type `token`; forms have fields of the type `password`.
    if (name === undefined || (key === 'type' && !/^(?:password|securestring)$/i.test(name))) return
    if (key === 'name' || key === 'command') this.command = name
    if (key === 'instancePath' || key === 'dataPath') this.isSchemaError = true
    this.secrecy ??= this.names.inText(name)
  }

  /** For `value` in `{ name: 'DB_PASSWORD', value }`, and its relatives. */
  ofValue(key: string, value: unknown): Secrecy | undefined {
    const { secrecy } = this
    if (JWK_PRIVATE.includes(` ${key.toLowerCase()} `)) return this.isJwk ? 'all' : undefined
    if (!secrecy || (key === 'data' && !this.isSchemaError)) return undefined
    // An object may be all of a validator's input.
    return typeof value === 'object' ? 'text' : secrecy
  }

  /** For each of a command's arguments or a statement's parameters, by index or name. */
  ofArguments(list: readonly unknown[]): ((place: number | string) => Secrecy | undefined) | undefined {
    if (this.statement !== '') return parameterSecrecy(this.statement, this.names)
    // Redis has `AUTH [user] password`, alone or inside `HELLO`.
    const keyword = list.findIndex(item => typeof item === 'string' && /^auth$/i.test(item))
    if (/^auth$/i.test(this.command) || (/^hello$/i.test(this.command) && keyword !== -1)) {
      const place = Math.min(keyword + 2, list.length - 1)
      return this.names.inText('auth') && (index => (index === place ? 'all' : undefined))
    }
    return this.names.inText(this.command) && (place => (typeof place === 'number' ? 'text' : undefined))
  }
}

/** The name in `password`, `['user', 'password']` or `[{ key: 'password' }]`. */
function lastStep(path: unknown): string | undefined {
  const step: unknown = Array.isArray(path) ? path.findLast(item => typeof item !== 'number') : path
  const name = Array.isArray(path) && typeof step === 'object' ? (step as { key?: unknown } | null)?.key : step
  return typeof name === 'string' && name.length <= 4 * LONGEST_WORD ? name : undefined
}

/**
 * Where the secret starts in a list's item, given the item before it; -1 if it holds none. Lists of names are as common
 * as names with values, so an item that is spelt like its neighbour stays.
 */
export function secretInItem(
  list: readonly unknown[],
  index: number,
  name: string,
  item: string,
  names: Names,
): number {
  if (name.startsWith('-')) {
    const earlier = name.length === 2 ? list.slice(Math.max(index - 16, 0), index) : []
    return secretInArgument(earlier.filter(word => typeof word === 'string').join(' '), name, item, names)
  }
  const [, bare, operator] = /^([\w.[\]-]+(?: key)?) ?([:=] ?)?$/i.exec(name) ?? []
  const secrecy = bare === undefined ? undefined : names.inText(bare)
  if (
    !secrecy ||
    item === '' ||
    isPlaceholder(item) ||
    isRemark(item, isPasswordName(name) ? 1 : 0.5) ||
    isSentence(item)
  )
    return -1
  if (secrecy === 'text') return looksGenerated(item, 6) ? 0 : -1
  return operator === undefined && isIdentifier(item) && spelling(item) === spelling(name) ? -1 : 0
}

/** Whether the second of two items is the first one's value: in a list of entries, or where it cannot be a name or an index. */
export function isNamedItem(item: unknown, isEntry: boolean): boolean {
  if (typeof item === 'string') return isEntry && !/^(?:asc|desc)$/i.test(item)
  return isEntry || typeof item !== 'number' || item >= 1000
}

function spelling(name: string): 'upper' | 'capitalised' | 'lower' {
  return /[a-z]/.test(name) ? (/^[A-Z]/.test(name) ? 'capitalised' : 'lower') : 'upper'
}
