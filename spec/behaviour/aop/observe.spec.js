import { onEveryWay } from '../../support/every-way.js';
import { declareObserving } from '../../support/observing/index.js';
import { UNWOVEN } from '../../support/ways.js';

onEveryWay('call.observe', UNWOVEN, declareObserving);
