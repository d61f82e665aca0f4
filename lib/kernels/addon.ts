// Finds and loads the native addon, once per thread, and keeps the reason if it cannot.

import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { familySync, MUSL } from 'detect-libc'
import { messageOf } from '../errors.js'
import { packageFile } from '../package-files.js'
import { type KernelName, twins } from './contract.js'

/** Matches kContract in native/binding/addon.cpp. Raise both when a kernel's meaning changes. */
const CONTRACT = 1

type NativeKernel = (job: unknown, from: number, to: number, threads: number, set: number) => void

export type Addon = Record<KernelName, NativeKernel> & {
  collapsarContract: number
  bestInstructionSet: number
  prepareTable(bytes: Uint8Array): number
}

type Loaded = { addon: Addon; reason?: undefined } | { addon?: undefined; reason: string }

let loaded: Loaded | undefined

export function loadAddon(): Loaded {
  loaded ??= tryToLoad()
  return loaded
}

/** The name of this machine's folder of prebuilds. */
export function thisPlatform(): string {
  return `${process.platform}-${process.arch}${familySync() === MUSL ? '-musl' : ''}`
}

function tryToLoad(): Loaded {
  const given = process.env.COLLAPSAR_ADDON
  if (given) return loadFrom(resolve(given))
  const platform = thisPlatform()
  // The second is what node-gyp makes, on a platform whose prebuild is missing or does not load.
  const places = [`prebuilds/${platform}/collapsar.node`, 'build/Release/collapsar.node']
  let failure: Loaded | undefined
  for (const path of places.map(packageFile)) {
    if (path === undefined) {
      return {
        reason: 'Collapsar is inside a bundle. Mark it as external, or set COLLAPSAR_ADDON.',
      }
    }
    if (!existsSync(path)) continue
    const attempt = loadFrom(path)
    if (attempt.addon) return attempt
    failure ??= attempt
  }
  return failure ?? { reason: `No native build was found for ${platform}.` }
}

function loadFrom(path: string): Loaded {
  try {
    const addon: Addon = createRequire(path)(path)
    const isComplete = Object.keys(twins).every((name) => name in addon)
    if (addon.collapsarContract === CONTRACT && isComplete) return { addon }
    return { reason: `${path} was built for another version of Collapsar; rebuild or reinstall.` }
  } catch (error) {
    const [cause] = messageOf(error).split('\n')
    return { reason: `The native addon did not load: ${cause}` }
  }
}
