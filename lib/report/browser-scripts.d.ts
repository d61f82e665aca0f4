// The build makes this module from browser/, so that a bundler needs to carry no other file.

/** The compiled text of browser/topics.ts. */
export const topics: string
