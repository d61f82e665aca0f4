// This family's rows of the registry.

import { readChangePointsModel } from './change-points/model.js'
import { changePointsSampler } from './change-points/sampler.js'
import { readFactorAnalysisModel } from './factor-analysis/model.js'
import { rotationTask } from './factor-analysis/rotation.js'
import { factorSampler } from './factor-analysis/sampler.js'
import { posteriorTask } from './posterior.js'
import { readSpectralLineModel } from './spectral-line/model.js'
import { spectralLineSampler } from './spectral-line/sampler.js'

export const TOOLKIT_KINDS = {
  'change-points': { read: readChangePointsModel, tasks: [changePointsSampler, posteriorTask] },
  'spectral-line': { read: readSpectralLineModel, tasks: [spectralLineSampler, posteriorTask] },
  'factor-analysis': {
    read: readFactorAnalysisModel,
    tasks: [factorSampler, rotationTask, posteriorTask],
  },
}
