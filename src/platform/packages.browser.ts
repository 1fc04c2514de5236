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

/**
 * A module's URL stands in for its path. A development server keeps a source's path as it is in the project, which a
 * leading `./` says; Vite puts those from outside the project under `/@fs`.
 */
export function pathOfModuleUrl(url: string): string | undefined {
  const path = /^https?:\/\/[^/]*(\/[^?#]*\.(?:[cm]?[jt]sx?|vue|svelte))(?:[?#]|$)/.exec(url)?.[1]
  return path && /^\/src\/|^\/(?!@fs\/).*(?<!\.[cm]?js)$/.test(path) ? `.${path}` : path
}
