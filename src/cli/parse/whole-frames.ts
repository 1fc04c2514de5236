// `dark` and `light` write a frame's path from the working directory. Every other format has it whole.
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { memo } from '../../json/memo.js'
import { isFile } from '../../platform/packages.js'

const SHORT_FRAME = /^( +at (?:[^(]* \(|async )?)((?![/\\(]|\w+:)[^:]+)(:\d+:\d+\)?)$/

/** A line of an error, with a short path made whole if its file is there from here, as a terminal would find it. */
export const withWholePath: (line: string) => string = memo(line => {
  const [, start, path, position] = line.length > 1000 ? [] : (SHORT_FRAME.exec(line) ?? [])
  return path !== undefined && isFile(path) ? `${start}${pathToFileURL(resolve(path))}${position}` : line
})
