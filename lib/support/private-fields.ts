/**
 * A subclass of this puts its private fields on the object that it is given. Unlike a property, such a field cannot be
 * seen, copied or frozen by the program, and it costs less than an entry in a WeakMap.
 */
export class FieldsOn {
  constructor(object: object) {
    return object;
  }
}
