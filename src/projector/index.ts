export { Ballot } from './ballot.ts';
export { CLAIM, CLAIM_SLOTS, Field } from './field.ts';
export { fuseProperty } from './fusion.ts';
export { type DecayOptions, decay, mergeInto, paced, weigh } from './operators.ts';
export { Projector } from './projector.ts';
export { type Claims, NO_ELEMENT, type Subject, type SubjectKey } from './subject.ts';
export { faultOf } from './validity.ts';
