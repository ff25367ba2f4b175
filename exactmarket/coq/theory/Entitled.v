(** Priorities and endowments as cases of Conditions.v. A closed item is checked as a barred one,
    and each kind has its own [payment]. *)
From ExactMarket Require Export Soundness.
Local Open Scope condition_scope.

(** The standard library's name for this differs between Coq and Rocq. *)
Lemma length_of_seq n : forall first, List.length (seq first n) = n.
Proof. induction n; simpl; auto. Qed.

Lemma among_filter test m j :
  (j < m)%nat -> among (map N.of_nat (filter test (seq 0 m))) j = test j.
Proof.
  intros Hj. apply eq_true_iff_eq. unfold among. rewrite existsb_exists. split.
  - intros (k & (l & <- & Listed%filter_In)%in_map_iff & Same%N.eqb_eq).
    apply Nat2N.inj in Same as ->. apply Listed.
  - intros Test. exists (N.of_nat j). split; [|apply N.eqb_refl].
    apply in_map, filter_In. split; [apply in_seq; lia|exact Test].
Qed.

Section Priorities.
  Variables (T : stated_market) (U : stated_limits) (classes : list (list N)) (cutoffs : list N).
  Let n := List.length (market_agents T).
  Let m := List.length (market_items T).

  Definition is_closed i j := (cutoff_in cutoffs j <? class_in classes i j)%N.

  Definition bars_and_closed i :=
    (nth i (bars U) [] ++ map N.of_nat (filter (is_closed i) (seq 0 m)))%list.

  Definition closed_as_bars :=
    {| bars := map bars_and_closed (seq 0 n); repetition := repetition U;
       each_alone := each_alone U; all_together := all_together U |}.

  Definition by_class i :=
    {| waived j := (class_in classes i j <? cutoff_in cutoffs j)%N;
       income_at := income_at (from_budget T i) |}.

  (** An item that is closed to someone who may have it is sold out. *)
  Definition cutoff_is_due (E : evidence) j :=
    let shuts_out i := if is_closed i j then negb (among (nth i (bars U) []) j) else false in
    provided (existsb shuts_out (seq 0 n))
      (equal (by_counts T n (fun i => holding (witness_of E i) j)) (rational (seats T j))).

  Definition priority_conditions D E :=
    Rule "priorities with a shared limit"
      match all_together U with [] => Always | _ => Never end &
    conditions T closed_as_bars by_class D (unforced []) E false false &
    Rule "cutoff" (Every m (cutoff_is_due E)).

  Let M := market_of T.
  Let L := limits_of U.
  Let class := class_in classes.
  Let cutoff := cutoff_in cutoffs.

  Lemma barred_or_closed i j :
    agent M i -> item M j ->
    barred (limits_of closed_as_bars) i j = true <->
    barred L i j = true \/ closed_to class cutoff i j.
  Proof.
    intros Hi Hj. cbn [barred limits_of closed_as_bars bars].
    rewrite nth_indep with (d' := bars_and_closed 0) by now rewrite length_of_map, length_of_seq.
    rewrite map_nth, seq_nth by exact Hi. unfold closed_to. rewrite <- N.ltb_lt, <- orb_true_iff.
    change (cutoff j <? class i j)%N with (is_closed i j).
    rewrite <- (among_filter (is_closed i) m j Hj). unfold among, bars_and_closed.
    now rewrite existsb_app.
  Qed.

  Lemma open_iff i y :
    agent M i -> allowed M (limits_of closed_as_bars) i y <-> open_bundle M L class cutoff i y.
  Proof.
    intros Hi. pose proof (fun j => barred_or_closed i j Hi) as Barred. split.
    - intros [Bundle Bars Once Own].
      split; [split; auto|]; intros j Hj ?; apply (Bars j Hj), Barred; auto.
    - intros [[Bundle Bars Once Own] Closed]. split; auto.
      intros j Hj Either. apply Barred in Either as [|]; auto.
  Qed.

  Lemma cutoff_sound point E i j :
    holds point (cutoff_is_due E j) -> agent M i -> barred L i j = false ->
    closed_to class cutoff i j -> sold M (the_shares point E) j = capacity M j.
  Proof.
    intros Due Hi Unbarred Closed%N.ltb_lt. unfold cutoff_is_due in Due. cbv zeta in Due.
    rewrite (proj2 (existsb_exists _ _)) in Due.
    - cbn [provided holds equal eval] in Due. apply Rminus_diag_uniq in Due.
      now rewrite (eval_by_counts point T), eval_rational in Due.
    - exists i. split; [apply in_seq; split; [lia|exact Hi]|].
      change (is_closed i j = true) in Closed. rewrite Closed. now apply negb_true_iff.
  Qed.

  Theorem priorities_sound point D E :
    holds point (priority_conditions D E) -> has_priority_equilibrium T U classes D cutoffs.
  Proof.
    intros (Unshared & Holds & Cutoffs).
    set (p := of_item (the_prices point E)). set (s := the_shares point E).
    exists (eval point (theta E)), p, s. split; [|exact (result_shown _ _ _ _ _ _ _ _ _ Holds)].
    destruct (limits_kept _ _ _ _ _ _ _ _ _ Holds) as [Feasible Allowed Shared].
    assert (Open : forall i, agent M i -> open_bundle M L class cutoff i (s i))
      by (intros i Hi; now apply open_iff, Allowed).
    assert (Cost : forall i y, cost M (her_charges point closed_as_bars by_class E i) y
                               = cost M (paid_by_class class p cutoff i) y).
    { intros i y. apply sum_eq. intros j _. unfold her_charges, paid.
      cbn [shared_limits limits_of closed_as_bars all_together].
      destruct (all_together U); [|easy]. cbn [List.length sum]. now rewrite Rplus_0_r. }
    pose proof (fun i => chooses_unforced _ _ _ _ _ _ _ _ _ Holds i eq_refl eq_refl) as Agents.
    split.
    - split; [exact Feasible|apply Open|exact Shared].
    - apply (both_clear _ _ _ _ _ _ _ _ _ Holds).
    - intros i j Hi Hj. apply cutoff_sound; [exact (Cutoffs j Hj)|exact Hi].
    - exact Open.
    - intros i Hi. destruct (Agents i Hi) as [[Afford Best] _].
      replace (her_income _ _ _ _ _ _) with (budget M i) in Afford, Best
        by (symmetry; apply eval_rational).
      split; [now rewrite <- Cost|]. intros y Hy. rewrite <- Cost. now apply Best, open_iff.
    - intros i Hi y Hy. rewrite <- !Cost. apply (proj2 (Agents i Hi) eq_refl). now apply open_iff.
  Qed.
End Priorities.

Definition from_endowment (T : stated_market) (owners : stated_endowments) i :=
  let slack := rational (stated_slack owners) in
  let owned := row_of (nth i (stated_owned owners) []) in
  {| waived _ := false;
     income_at charges :=
       Add (Mul slack (rational (agent_budget (agent_at T i))))
           (Mul (Sub (Int 1) slack) (scalar (List.length (market_items T)) charges owned)) |}.

Lemma income_from_endowment point T U owners E i :
  her_income point T U (from_endowment T owners) E i
  = income (market_of T) (limits_of U) (owned_in owners) (Q2R (stated_slack owners))
      (the_prices point E) i.
Proof.
  unfold her_income, income. set (charges := price _ _ _). cbn [income_at from_endowment eval].
  rewrite !eval_rational, real_1.
  rewrite (eval_scalar _ _ _ _ _ (eval_price point T U (from_endowment T owners) E i)).
  apply Rplus_eq_compat_l, Rmult_eq_compat_l, sum_eq. intros j _.
  apply Rmult_eq_compat_l, eval_rational.
Qed.

Theorem endowments_sound point T U owners D on_limits E :
  holds point (conditions T U (from_endowment T owners) D (unforced on_limits) E false false) ->
  has_exchange_equilibrium T U owners D on_limits.
Proof.
  intros Holds. exists (eval point (theta E)), (the_prices point E), (the_shares point E).
  pose proof (fun i => chooses_unforced _ _ _ _ _ _ _ _ _ Holds i eq_refl eq_refl) as Agents.
  split; [split|split].
  - exact (limits_kept _ _ _ _ _ _ _ _ _ Holds).
  - apply (both_clear _ _ _ _ _ _ _ _ _ Holds).
  - intros i Hi. rewrite <- income_from_endowment. exact (proj1 (Agents i Hi)).
  - intros i Hi. exact (proj2 (Agents i Hi) eq_refl).
  - exact (result_shown _ _ _ _ _ _ _ _ _ Holds).
  - apply (each_limit _ _ _ _ _ _ _ _ _ Holds).
Qed.
