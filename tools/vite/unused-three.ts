// Stands for three in the worker. three-mesh-bvh makes these for its queries, which the worker never runs.

export class Box3 {}
export class Matrix4 {}
