// The manual's `mjs` blocks: whole modules that need packages of a test folder's own, and are run from there.
import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { folder, node, ROOT, read } from './app.mjs'

/** The block of a page that imports this package. */
export function blockImporting(page, name) {
  const blocks = [...read(ROOT, 'docs', page).matchAll(/^```mjs\n(.*?)^```/gms)].map(([, code]) => code)
  return blocks.find(code => code.includes(`from '${name}'`)) ?? assert.fail(`${page} does not import ${name}`)
}

/** As `folder`, for an app that also has the packages of test/<name>. */
export function folderWithPackagesOf(name, files) {
  const cwd = folder(files)
  symlinkSync(join(ROOT, 'test', name, 'node_modules'), join(cwd, 'node_modules'), 'junction')
  return cwd
}

/** What TypeScript finds wrong with these modules of a folder, read as strictly as JavaScript can be. */
export async function typeErrorsIn(cwd, names) {
  const flags = '--noEmit --allowJs --checkJs --strict --noImplicitAny false --skipLibCheck --module nodenext'
  const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node']
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
  return (await node([tsc, ...flags.split(' '), ...types, ...names], { cwd })).stdout
}
