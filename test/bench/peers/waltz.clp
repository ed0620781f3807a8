; The rules of workloads/waltz.rules, with each control pattern first and each test as early as it can be made.
(deftemplate line (slot from) (slot to) (slot angle))
(deftemplate outline (slot from) (slot to))
(deftemplate catalog (slot id) (slot shape) (slot first) (slot second) (slot third))
(deftemplate opposite (slot near) (slot far))
(deftemplate stage (slot name))
(deftemplate sequence (slot stage) (slot next))
(deftemplate arm (slot from) (slot to) (slot angle))
(deftemplate junction (slot id) (slot shape) (slot first) (slot second) (slot third))
(deftemplate candidate (slot from) (slot entry) (slot to) (slot label))
(deftemplate rejected (slot junction) (slot entry))
(deftemplate labelled (slot from) (slot to) (slot label))

(deffunction turn (?from ?to) (mod (+ (- ?to ?from) 360) 360))

(defrule split-line
  (stage (name split))
  (line (from ?a) (to ?b) (angle ?angle))
  =>
  (assert (arm (from ?a) (to ?b) (angle ?angle)) (arm (from ?b) (to ?a) (angle (mod (+ ?angle 180) 360)))))

(defrule find-corner
  (stage (name classify))
  (arm (from ?j) (to ?a) (angle ?x))
  (arm (from ?j) (to ?b&~?a) (angle ?y&:(< (turn ?x ?y) 180)))
  (not (arm (from ?j) (to ~?a&~?b)))
  =>
  (assert (junction (id ?j) (shape corner) (first ?a) (second ?b) (third 0))))

(defrule find-arrow
  (stage (name classify))
  (arm (from ?j) (to ?a) (angle ?x))
  (arm (from ?j) (to ?b&~?a) (angle ?y&:(< (turn ?x ?y) 180)))
  (arm (from ?j) (to ?c&~?a&~?b) (angle ?z&:(< (turn ?x ?y) (turn ?x ?z) 180)))
  =>
  (assert (junction (id ?j) (shape arrow) (first ?a) (second ?b) (third ?c))))

(defrule find-fork
  (stage (name classify))
  (arm (from ?j) (to ?a) (angle ?x))
  (arm (from ?j) (to ?b) (angle ?y&:(< 0 (- ?y ?x) 180)))
  (arm (from ?j) (to ?c) (angle ?z&:(< (- ?z ?y) 180 (- ?z ?x))))
  =>
  (assert (junction (id ?j) (shape fork) (first ?a) (second ?b) (third ?c))))

(defrule trace-corner
  (stage (name trace))
  (outline (from ?a) (to ?j))
  (junction (id ?j) (first ?a) (second ?b) (third 0))
  (not (outline (from ?j) (to ?b)))
  =>
  (assert (outline (from ?j) (to ?b))))

(defrule trace-first
  (stage (name trace))
  (outline (from ?a) (to ?j))
  (junction (id ?j) (first ?a) (third ?b&~0))
  (not (outline (from ?j) (to ?b)))
  =>
  (assert (outline (from ?j) (to ?b))))

(defrule trace-second
  (stage (name trace))
  (outline (from ?a) (to ?j))
  (junction (id ?j) (second ?a) (first ?b))
  (not (outline (from ?j) (to ?b)))
  =>
  (assert (outline (from ?j) (to ?b))))

(defrule trace-third
  (stage (name trace))
  (outline (from ?a) (to ?j))
  (junction (id ?j) (third ?a) (second ?b))
  (not (outline (from ?j) (to ?b)))
  =>
  (assert (outline (from ?j) (to ?b))))

(defrule propose-two
  (stage (name propose))
  (junction (id ?j) (shape corner) (first ?a) (second ?b))
  (catalog (id ?e) (shape corner) (first ?p) (second ?q))
  =>
  (assert (candidate (from ?j) (entry ?e) (to ?a) (label ?p))
          (candidate (from ?j) (entry ?e) (to ?b) (label ?q))))

(defrule propose-three
  (stage (name propose))
  (junction (id ?j) (shape ?shape&~corner) (first ?a) (second ?b) (third ?c))
  (catalog (id ?e) (shape ?shape) (first ?p) (second ?q) (third ?r))
  =>
  (assert (candidate (from ?j) (entry ?e) (to ?a) (label ?p))
          (candidate (from ?j) (entry ?e) (to ?b) (label ?q))
          (candidate (from ?j) (entry ?e) (to ?c) (label ?r))))

(defrule drop-rejected
  (declare (salience 2))
  (rejected (junction ?j) (entry ?e))
  ?candidate <- (candidate (from ?j) (entry ?e))
  =>
  (retract ?candidate))

(defrule reject-off-outline
  (declare (salience 1))
  (stage (name filter))
  (outline (from ?j) (to ?k))
  (candidate (from ?j) (entry ?e) (to ?k) (label ~out))
  =>
  (assert (rejected (junction ?j) (entry ?e))))

(defrule reject-unmatched
  (stage (name filter))
  (candidate (from ?j) (entry ?e) (to ?k) (label ?near))
  (opposite (near ?near) (far ?far))
  (not (candidate (from ?k) (to ?j) (label ?far)))
  =>
  (assert (rejected (junction ?j) (entry ?e))))

(defrule report
  (stage (name report))
  (line (from ?a) (to ?b))
  (candidate (from ?a) (to ?b) (label ?label))
  =>
  (assert (labelled (from ?a) (to ?b) (label ?label))))

(defrule next-stage
  (declare (salience -1))
  ?stage <- (stage (name ?name))
  (sequence (stage ?name) (next ?next))
  =>
  (modify ?stage (name ?next)))
