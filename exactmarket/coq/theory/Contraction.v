(** Banach's fixed point theorem, for a map that halves distances in the maximum norm. *)
From ExactMarket Require Export Sums.

(** No coordinate of [u] is further than [d] from that of [v]. *)
Definition close (d : R) (u v : nat -> R) := forall k, - d <= u k - v k <= d.
Definition origin : nat -> R := fun _ => 0.

Section Banach.
  Variables (step : (nat -> R) -> nat -> R) (r : R).
  Hypothesis Starts : close (r / 2) (step origin) origin.
  Hypothesis Halves : forall d u v,
    close r u origin -> close r v origin -> close d u v -> close (d / 2) (step u) (step v).

  Let orbit n := Nat.iter n step origin.

  (** How far the orbit can still go after [n] steps. *)
  Let rest n := r * (/ 2) ^ n.

  Let rest_halves n : rest (S n) = rest n / 2.
  Proof. unfold rest. simpl. lra. Qed.

  Let radius_nonnegative : 0 <= r.
  Proof. specialize (Starts O). lra. Qed.

  Let rest_nonnegative n : 0 <= rest n.
  Proof. apply Rmult_le_pos, pow_le; [apply radius_nonnegative|lra]. Qed.

  Lemma orbit_stays n : close r (orbit n) origin.
  Proof.
    assert (Centre : close r origin origin).
    { pose proof radius_nonnegative. intros k. lra. }
    induction n as [|n IH]; auto. intros k.
    pose proof (Halves _ _ _ IH Centre IH k). specialize (Starts k). simpl. lra.
  Qed.

  Lemma orbit_slows n : close (rest n / 2) (orbit (S n)) (orbit n).
  Proof.
    induction n as [|n IH]; [unfold rest; simpl; now rewrite Rmult_1_r|].
    rewrite rest_halves. exact (Halves _ _ _ (orbit_stays _) (orbit_stays _) IH).
  Qed.

  Lemma orbit_nests n m : (n <= m)%nat -> close (rest n - rest m) (orbit m) (orbit n).
  Proof.
    intros Later k. induction Later as [|m _ IH]; [lra|].
    pose proof (orbit_slows m k). rewrite rest_halves. lra.
  Qed.

  (** The intervals [orbit n ± rest n] are nested, so the supremum of their left ends is in all. *)
  Lemma orbit_limit k : { x | forall n, - rest n <= x - orbit n k <= rest n }.
  Proof.
    pose (left_end x := exists n, x = orbit n k - rest n).
    assert (Bound : forall n, is_upper_bound left_end (orbit n k + rest n)).
    { intros n x [m ->]. pose proof (rest_nonnegative n). pose proof (rest_nonnegative m).
      destruct (Nat.le_ge_cases n m) as [Order|Order]; pose proof (orbit_nests _ _ Order k); lra. }
    destruct (completeness left_end) as [x [Upper Least]].
    - eexists. apply (Bound O).
    - eexists. now exists O.
    - exists x. intros n. specialize (Least _ (Bound n)).
      specialize (Upper _ (ex_intro _ n eq_refl)). lra.
  Qed.

  Lemma below_every_rest x : (forall n, x <= rest n) -> x <= 0.
  Proof.
    intros Small. apply Rnot_lt_le. intros Positive. pose proof radius_nonnegative.
    destruct (pow_lt_1_zero (/ 2)) with (y := x / (r + 1)) as [n Tiny].
    - rewrite Rabs_pos_eq; lra.
    - apply Rdiv_lt_0_compat; lra.
    - specialize (Tiny n (le_n n)). specialize (Small n). unfold rest in Small.
      pose proof (Rle_abs ((/ 2) ^ n)). assert (x / (r + 1) * (r + 1) = x) by (field; lra). nra.
  Qed.

  Theorem fixed_point : exists u, close r u origin /\ forall k, step u k = u k.
  Proof.
    pose (u k := proj1_sig (orbit_limit k)).
    assert (Limit : forall n, close (rest n) u (orbit n))
      by (intros n k; apply (proj2_sig (orbit_limit k))).
    assert (Inside : close r u origin) by (rewrite <- (Rmult_1_r r); apply (Limit O)).
    exists u. split; auto. intros k.
    apply Rle_antisym; apply Rminus_le, below_every_rest; intros n;
      pose proof (Halves _ _ _ Inside (orbit_stays n) (Limit n) k);
      pose proof (Limit (S n) k) as Next; rewrite rest_halves in Next; simpl in Next; lra.
  Qed.
End Banach.
