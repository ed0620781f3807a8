/** A directed graph of numbered nodes. Nothing here recurses, since a chain of rules may be as long as the base. */
export class Graph {
  /** Each node's edges are a linked list: `firsts` by node, `nexts` and `targets` by edge, and -1 at the end. */
  private readonly firsts: number[] = [];
  private readonly nexts: number[] = [];
  private readonly targets: number[] = [];

  constructor(nodes: number) {
    while (this.firsts.length < nodes) this.addNode();
  }

  get size(): number {
    return this.firsts.length;
  }

  addNode(): number {
    return this.firsts.push(-1) - 1;
  }

  /** Returns the edge's number. Edges are numbered from 0 as they are added. */
  addEdge(from: number, to: number): number {
    this.nexts.push(this.firsts[from] as number);
    this.firsts[from] = this.targets.length;
    return this.targets.push(to) - 1;
  }

  forEachEdge(from: number, visit: (to: number, edge: number) => void): void {
    for (let edge = this.firsts[from] as number; edge >= 0; edge = this.nexts[edge] as number) {
      visit(this.targets[edge] as number, edge);
    }
  }

  /**
   * Tarjan's strongly connected components. `order` lists the nodes component by component, each component after all
   * that it leads to.
   */
  components(): { componentOf: Int32Array; order: number[] } {
    const componentOf: Int32Array = new Int32Array(this.size).fill(-1);
    const entered: Int32Array = new Int32Array(this.size);
    const lowest: Int32Array = new Int32Array(this.size);
    const pending: Int32Array = Int32Array.from(this.firsts);
    const order: number[] = [];
    const open: number[] = [];
    const path: number[] = [];
    let clock: number = 0;
    for (let root = 0; root < this.size; root++) {
      if (entered[root] === 0) path.push(root);
      while (path.length > 0) {
        const node: number = path.at(-1) as number;
        if (entered[node] === 0) {
          entered[node] = lowest[node] = ++clock;
          open.push(node);
        }
        const edge: number = pending[node] as number;
        if (edge >= 0) {
          // The edge stays pending while its target is searched. It is then visited again, to take in the target's
          // result.
          const target: number = this.targets[edge] as number;
          if (entered[target] === 0) path.push(target);
          else {
            if (componentOf[target] === -1) lowest[node] = Math.min(lowest[node] as number, lowest[target] as number);
            pending[node] = this.nexts[edge] as number;
          }
          continue;
        }
        path.pop();
        while (lowest[node] === entered[node] && componentOf[node] === -1) {
          const member: number = open.pop() as number;
          componentOf[member] = node;
          order.push(member);
        }
      }
    }
    return { componentOf, order };
  }

  /** The nodes of a shortest path between two nodes of one component, both included. */
  path(from: number, to: number, componentOf: Int32Array): number[] {
    const cameFrom: Map<number, number> = new Map([[from, -1]]);
    for (const node of cameFrom.keys()) {
      if (node === to) break;
      this.forEachEdge(node, (next: number): void => {
        if (componentOf[next] === componentOf[from] && !cameFrom.has(next)) cameFrom.set(next, node);
      });
    }
    const nodes: number[] = [];
    for (let node = to; node >= 0; node = cameFrom.get(node) ?? -1) nodes.push(node);
    return nodes.reverse();
  }
}
