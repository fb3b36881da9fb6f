// Package queue is the priority queue under every shortest-path search.
package queue

// Min is a binary heap of values by least key. The zero Min is empty.
//
// Searches spend most of their time here, and container/heap would cost them an
// allocation and several indirect calls for each value.
type Min[V any] struct{ entries []entry[V] }

type entry[V any] struct {
	key   int64
	value V
}

// Len returns the number of values.
func (q *Min[V]) Len() int { return len(q.entries) }

// Clear empties the queue and keeps its memory.
func (q *Min[V]) Clear() { q.entries = q.entries[:0] }

// Push adds a value.
func (q *Min[V]) Push(key int64, value V) {
	q.entries = append(q.entries, entry[V]{})
	i := len(q.entries) - 1
	for i > 0 && q.entries[(i-1)/2].key > key {
		q.entries[i] = q.entries[(i-1)/2]
		i = (i - 1) / 2
	}
	q.entries[i] = entry[V]{key, value}
}

// Pop removes a value with the least key.
func (q *Min[V]) Pop() (int64, V) {
	n := len(q.entries) - 1
	top, last := q.entries[0], q.entries[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && q.entries[child+1].key < q.entries[child].key {
			child++
		}
		if q.entries[child].key >= last.key {
			break
		}
		q.entries[i], i = q.entries[child], child
	}
	q.entries[i], q.entries[n] = last, entry[V]{}
	q.entries = q.entries[:n]
	return top.key, top.value
}
