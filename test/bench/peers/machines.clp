; The machine-failure rules. Logical support withdraws what a replaced reading supported.
(deftemplate reading (slot machine) (slot quality) (slot air) (slot process) (slot rpm) (slot torque) (slot wear))
(deftemplate watts (slot machine) (slot value))
(deftemplate strain-limit (slot machine) (slot value))
(deftemplate failure (slot machine) (slot kind))
(deftemplate action (slot machine) (slot name))

(defrule power
  (logical (reading (machine ?m) (torque ?torque) (rpm ?rpm)))
  => (assert (watts (machine ?m) (value (/ (* ?torque ?rpm 2 (pi)) 60)))))
(defrule limit-low (logical (reading (machine ?m) (quality L))) => (assert (strain-limit (machine ?m) (value 11000))))
(defrule limit-medium (logical (reading (machine ?m) (quality M))) => (assert (strain-limit (machine ?m) (value 12000))))
(defrule limit-high (logical (reading (machine ?m) (quality H))) => (assert (strain-limit (machine ?m) (value 13000))))

(defrule heat
  (logical (reading (machine ?m) (rpm ?rpm&:(< ?rpm 1380)) (air ?air) (process ?process&:(< (- ?process ?air) 8.6))))
  => (assert (failure (machine ?m) (kind HDF))))
(defrule bad-power
  (logical (watts (machine ?m) (value ?watts&:(or (< ?watts 3500) (> ?watts 9000)))))
  => (assert (failure (machine ?m) (kind PWF))))
(defrule overstrain
  (logical (reading (machine ?m) (wear ?wear) (torque ?torque))
           (strain-limit (machine ?m) (value ?limit&:(> (* ?wear ?torque) ?limit))))
  => (assert (failure (machine ?m) (kind OSF))))

(defrule cool
  (declare (salience -1))
  (logical (failure (machine ?m) (kind HDF)) (not (failure (machine ?m) (kind OSF))))
  => (assert (action (machine ?m) (name "cool down"))))
(defrule stop
  (logical (failure (machine ?m) (kind PWF|OSF)))
  => (assert (action (machine ?m) (name "stop"))))

(deffunction print-verdicts (?machine)
  (do-for-all-facts ((?f failure)) (= ?f:machine ?machine) (printout t ?f:kind ","))
  (do-for-all-facts ((?a action)) (= ?a:machine ?machine) (printout t ?a:name ",")))
