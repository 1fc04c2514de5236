import { readdirSync } from 'node:fs'
import { join } from 'node:path'

/** The test files in and below a folder, less the compatibility suite; with arguments, those whose paths hold one. */
export function testFiles(root, folder = '') {
  const wanted = process.argv.slice(2)
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap(entry => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return ['node_modules', 'compat'].includes(entry.name) ? [] : testFiles(root, path)
    return path.endsWith('.test.mjs') && (wanted.length === 0 || wanted.some(part => path.includes(part))) ? [path] : []
  })
}
