// What a topic report's page holds for its script.

/** A word, its probability in the topic, and its probability over all topics. */
export type ShownWord = [word: string, probability: number, overall: number]

export interface ShownDocument {
  id: string
  label?: string
  excerpt?: string
  share: number
}

export interface ShownTopic {
  topic: number
  name: string
  share: number
  coherence?: number
  words: ShownWord[]
  /** Absent if the model was saved without its documents. */
  documents?: ShownDocument[]
}

/** A word, how often it occurs, and pairs of a topic and its percentage of those occurrences. */
export type IndexedWord = [word: string, count: number, topics: [number, number][]]

export interface TopicData {
  /** Largest first. */
  topics: ShownTopic[]
  shownWords: number
  /** Most frequent first. */
  index: IndexedWord[]
  isIndexWhole: boolean
}
