import { globToRegExp } from './glob.js'

/** Whose line it is, as far as rules care. */
export interface Category {
  readonly name: string
  readonly package: string
  readonly isApp: boolean
  readonly isDependency: boolean
  /** How to get a better name, where only a bundle's could be had. `explain` adds it to its reason. */
  readonly hint?: string | undefined
  /** For another logger's line: whether that logger's own level shows it. This stands in for the default. */
  readonly isShownByOwner?: boolean | undefined
}

/** The category of a file, from its path inside its package. */
export function categoryNameOf(path: string): string {
  return path
    .replaceAll('\\', '/')
    .replace(/^(?:\.\/)?(?:(?:src|dist|build|lib)\/)*/, '')
    .replace(/(?<=[^/])\.(?:[cm]?[jt]sx?|vue|svelte|astro|coffee)$/i, '')
}

/** One entry of a list. It covers the names it matches and everything below them at a `:` or `/`. */
export class Pattern {
  /** The entry in lower case, and the category it means when it is typed as a file path. */
  private readonly spellings: readonly string[]
  private readonly matchers: readonly ((name: string) => boolean)[]

  constructor(readonly text: string) {
    const typed = text.toLowerCase()
    this.spellings = [...new Set([typed, categoryNameOf(typed) || typed])]
    this.matchers = this.spellings.map(matcherFor)
  }

  covers(name: string): boolean {
    const lower = name.toLowerCase()
    for (let end = 1; end < lower.length; end++) {
      if (lower[end] !== ':' && lower[end] !== '/') continue
      if (this.matchers.some(matches => matches(lower.slice(0, end)))) return true
    }
    return this.matchers.some(matches => matches(lower))
  }

  appliesTo(category: Category): boolean {
    if (this.covers(category.name)) return true
    return (!category.isApp || this.text.includes(':')) && this.covers(`${category.package}:${category.name}`)
  }

  liesInside(outer: Pattern): boolean {
    return this.spellings.some(text => outer.covers(text)) && !outer.spellings.some(text => this.covers(text))
  }
}

function matcherFor(spelling: string): (name: string) => boolean {
  const wildcard = spelling.search(/[*?{]/)
  if (wildcard === -1) return name => name === spelling
  const start = spelling.slice(0, wildcard)
  if (/^\*+$/.test(spelling.slice(wildcard))) return name => name.startsWith(start)
  // Most names differ before the first wildcard, so most globs never have to be compiled.
  let glob: RegExp | undefined
  return name => {
    if (!name.startsWith(start)) return false
    glob ??= compiled(spelling)
    return name === spelling || glob.test(mask(name, /[^\w{},\x80-\uffff]/g))
  }
}

function compiled(spelling: string): RegExp {
  try {
    return globToRegExp(mask(spelling.replace(/\*+/g, '*'), /[^\w*?{},\x80-\uffff]/g))
  } catch {
    // It is too long to be a pattern, and matches only itself.
    return /$./
  }
}

/**
 * Moves punctuation into Unicode's private-use area, in patterns and names alike. picomatch then has no dots,
 * slashes, quotes, parentheses or backslashes to give a meaning to, and only `*`, `?` and `{a,b}` stay special.
 */
function mask(text: string, punctuation: RegExp): string {
  return text.replace(punctuation, char => String.fromCharCode(0xe000 + char.charCodeAt(0)))
}
