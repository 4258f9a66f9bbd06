import { UNWOVEN, onEveryWay } from '../../support/every-way.js';
import { declareObserving } from '../../support/observing/index.js';

onEveryWay('call.observe', UNWOVEN, declareObserving);
