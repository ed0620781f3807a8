; The seating rules of examples/seating, with each control pattern first and the fast-changing counter last.
(deftemplate guest (slot name) (slot sex) (slot hobby))
(deftemplate seats (slot count))
(deftemplate stage (slot name))
(deftemplate counter (slot next))
(deftemplate seating (slot id) (slot parent) (slot seat) (slot name) (slot complete))
(deftemplate path (slot seating) (slot seat) (slot name))
(deftemplate tried (slot seating) (slot name) (slot hobby))
(deftemplate seat (slot number) (slot guest))

(defrule seat-first-guest
  ?stage <- (stage (name start))
  (guest (name ?name))
  =>
  (assert (seating (id 1) (parent 0) (seat 1) (name ?name) (complete yes))
          (path (seating 1) (seat 1) (name ?name))
          (counter (next 2)))
  (modify ?stage (name extend)))

(defrule extend
  ?stage <- (stage (name extend))
  (seating (id ?parent) (seat ?seat) (name ?last) (complete yes))
  (guest (name ?last) (sex ?sex) (hobby ?hobby))
  (guest (name ?name) (sex ~?sex) (hobby ?hobby))
  (not (path (seating ?parent) (name ?name)))
  (not (tried (seating ?parent) (name ?name) (hobby ?hobby)))
  ?counter <- (counter (next ?id))
  =>
  (modify ?stage (name copy))
  (assert (seating (id ?id) (parent ?parent) (seat (+ ?seat 1)) (name ?name) (complete no))
          (path (seating ?id) (seat (+ ?seat 1)) (name ?name))
          (tried (seating ?parent) (name ?name) (hobby ?hobby)))
  (modify ?counter (next (+ ?id 1))))

(defrule copy-path
  (declare (salience 1))
  (stage (name copy))
  (seating (id ?id) (parent ?parent) (complete no))
  (path (seating ?parent) (seat ?seat) (name ?name))
  (not (path (seating ?id) (name ?name)))
  =>
  (assert (path (seating ?id) (seat ?seat) (name ?name))))

(defrule path-copied
  ?stage <- (stage (name copy))
  ?seating <- (seating (complete no))
  =>
  (modify ?stage (name check))
  (modify ?seating (complete yes)))

(defrule row-full
  (declare (salience 1))
  ?stage <- (stage (name check))
  (seats (count ?count))
  (seating (seat ?count))
  =>
  (modify ?stage (name report)))

(defrule go-on
  ?stage <- (stage (name check))
  =>
  (modify ?stage (name extend)))

(defrule report-seat
  (declare (salience 1))
  (stage (name report))
  (seats (count ?count))
  (seating (id ?id) (seat ?count))
  (path (seating ?id) (seat ?seat) (name ?name))
  =>
  (assert (seat (number ?seat) (guest ?name))))

(defrule finish
  (stage (name report))
  =>
  (halt))
