// What packages.ts gives, for a browser, which has no disk to look at.
import type { Package } from './packages.js'

export function packageAt(_folder: string): Package | undefined {
  return undefined
}

export function isFile(_path: string): boolean {
  return false
}

export function realPath(path: string): string {
  return path
}

export function entryScript(): string | undefined {
  return undefined
}

export function workingFolder(): string | undefined {
  return undefined
}

/** A module's URL stands in for its path, which a development server keeps as it is in the project. */
export function pathOfModuleUrl(url: string): string | undefined {
  return /^https?:\/\/[^/]*(\/[^?#]*\.(?:[cm]?[jt]sx?|vue|svelte))(?:[?#]|$)/.exec(url)?.[1]
}
