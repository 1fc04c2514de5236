import type { Transform } from 'node:stream'
import zlib from 'node:zlib'
import { CHUNK_BYTES } from './bytes.js'

interface Packing {
  readonly format: string
  /** Matches the file's first bytes, as Latin-1. */
  readonly magic: RegExp
  /** The command that writes its contents to standard output. */
  readonly command: string
  readonly open?: ((options: { chunkSize: number }) => Transform) | undefined
}

/** As many first bytes as it takes to tell a format. */
export const MAGIC_BYTES = 512

const PACKINGS: readonly Packing[] = [
  { format: 'gzip', magic: /^\x1f\x8b/, command: 'gzip -dc', open: zlib.createGunzip },
  // Node has it from 22.15 on.
  {
    format: 'zstd',
    magic: /^(?:\(\xb5\/\xfd|[P-_]\*M\x18)/,
    command: 'zstd -dc',
    open: Reflect.get(zlib, 'createZstdDecompress'),
  },
  { format: 'bzip2', magic: /^BZh\d(?:1AY&SY|\x17rE8P)/, command: 'bzip2 -dc' },
  { format: 'xz', magic: /^\xfd7zXZ\0/, command: 'xz -dc' },
  { format: 'lz4', magic: /^\x04"M\x18/, command: 'lz4 -dc' },
  { format: 'zip', magic: /^PK\x03\x04/, command: 'unzip -p' },
  { format: '7z', magic: /^7z\xbc\xaf/, command: '7z x -so' },
  { format: 'tar', magic: /^.{257}ustar(?:\0| {2}\0)/s, command: 'tar -xOf' },
  { format: 'systemd journal', magic: /^LPKSHHRH/, command: 'journalctl -o json --file' },
]

/** A file that takes another program to open. */
export class PackedError extends Error {
  constructor(readonly packing: Packing) {
    super(`it is in the ${packing.format} format`)
  }
}

export function packingOf(start: Buffer): Packing | undefined {
  const text = start.toString('latin1', 0, MAGIC_BYTES)
  return PACKINGS.find(({ magic }) => magic.test(text))
}

/** The bytes, unpacked if need be. The first chunk that is not empty has at least two, if there are as many. */
export async function* unpacked(
  chunks: AsyncGenerator<Buffer>,
  chunkBytes: number = CHUNK_BYTES,
  layers = 2,
): AsyncGenerator<Buffer> {
  let start: Buffer = Buffer.alloc(0)
  while (start.length < 2) {
    const next = await chunks.next()
    if (next.done) break
    if (next.value.length === 0) yield next.value
    start = Buffer.concat([start, next.value])
  }
  async function* all(): AsyncGenerator<Buffer> {
    if (start.length > 0) yield start
    yield* chunks
  }
  const packing = packingOf(start)
  if (!packing) return yield* all()
  if (!packing.open || layers === 0) throw new PackedError(packing)
  const size = Math.min(chunkBytes, CHUNK_BYTES)
  // What is inside may be a tar file, or compressed again.
  yield* unpacked(decompressed(all(), packing.open({ chunkSize: size }), size / 4), chunkBytes, layers - 1)
}

/** Gives all that a damaged file holds before it throws, where a piped stream would drop what it had buffered. */
async function* decompressed(chunks: AsyncIterable<Buffer>, stream: Transform, step: number): AsyncGenerator<Buffer> {
  const ready: Buffer[] = []
  let wake: (error?: Error | null) => void = () => undefined
  stream.on('data', (chunk: Buffer) => ready.push(chunk))
  stream.on('error', error => wake(error)).on('end', () => wake())
  async function* after(action: () => void): AsyncGenerator<Buffer> {
    const error = await new Promise<Error | null | undefined>(resolve => {
      wake = resolve
      action()
    })
    yield* ready.splice(0)
    if (error) throw error
  }
  for await (const chunk of chunks) {
    // Small pieces, as one can unpack to a thousand times its size.
    for (let at = 0; at < chunk.length; at += step)
      yield* after(() => stream.write(chunk.subarray(at, at + step), wake))
  }
  if (!stream.readableEnded) yield* after(() => stream.end())
}
