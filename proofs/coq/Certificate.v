(** The rules of docs/specifications/certificate.md imply that a point is an equilibrium. *)
From ExactMarket Require Export Market.

Section Soundness.
  (** [weak] says whether the document is a weak certificate. *)
  Variables (M : market) (p : nat -> R) (weak : bool).

  Section OneAgent.
    (** She holds [x]. Her witness is [lam] and [t], and [top] is her greatest available value. *)
    Variables (i : nat) (x : nat -> R) (top lam t : R).

    Definition regret j := top - value M i j.
    Definition satiated := forall j, item M j -> x j <> 0 -> regret j = 0.
    Definition tight := forall j, item M j -> x j <> 0 -> p j + lam * regret j = t.

    Record witness : Prop := {
      top_is_greatest : forall j, item M j -> available M j -> 0 <= regret j;
      rule_weight : 0 < lam;
      rule_best : forall j, item M j -> available M j -> t <= p j + lam * regret j;
      rule_tight : tight \/ weak = true /\ satiated;
      rule_budget : cost M p x = budget M i \/ cost M p x <= budget M i /\ satiated
    }.

    Lemma weighted_sum y (a b : nat -> R) :
      (forall j, item M j -> 0 <= y j) -> (forall j, item M j -> y j <> 0 -> a j <= b j) ->
      dot (items M) a y <= dot (items M) b y.
    Proof.
      intros Shares H. apply sum_le. intros j Hj.
      destruct (Req_dec (y j) 0) as [->|Held]; [lra|]. apply Rmult_le_compat_r; auto.
    Qed.

    Lemma constant_sum c y : bundle M i y -> dot (items M) (fun _ => c) y = c * demand M i.
    Proof. intros [_ _ <-]. now rewrite sum_scale. Qed.

    Lemma charge_sum y :
      bundle M i y ->
      dot (items M) (fun j => p j + lam * regret j) y
      = cost M p y + lam * (top * demand M i - utility M i y).
    Proof.
      intros [_ _ <-]. unfold cost, utility, dot, regret.
      induction (items M) as [|m IH]; simpl; [|rewrite IH]; ring.
    Qed.

    Hypotheses (Hers : bundle M i x) (W : witness).

    (** Whatever [y] adds to her utility, it adds at least [lam] times that to her cost. *)
    Lemma gain_costs y :
      tight -> bundle M i y -> lam * (utility M i y - utility M i x) <= cost M p y - cost M p x.
    Proof.
      intros Holds Hy. pose (charge j := p j + lam * regret j).
      assert (Tight : dot (items M) charge x <= dot (items M) (fun _ => t) x).
      { apply weighted_sum; [apply Hers|]. intros. now apply Req_le, Holds. }
      assert (Best : dot (items M) (fun _ => t) y <= dot (items M) charge y).
      { apply weighted_sum; [apply Hy|]. intros. apply (rule_best W); auto. now apply Hy. }
      unfold charge in *. rewrite charge_sum, constant_sum in Tight, Best by assumption. lra.
    Qed.

    Lemma favourites_are_best y : satiated -> bundle M i y -> utility M i y <= utility M i x.
    Proof.
      intros Favourites Hy. apply Rle_trans with (top * demand M i).
      - rewrite <- (constant_sum top y Hy). apply weighted_sum; [apply Hy|].
        intros j Hj Held. apply Rge_le, Rminus_ge, Rle_ge, (top_is_greatest W); auto. now apply Hy.
      - rewrite <- (constant_sum top x Hers). apply weighted_sum; [apply Hers|].
        intros j Hj Held. now apply Rminus_le, Req_le, Favourites.
    Qed.

    Lemma witness_best : best M p i x.
    Proof.
      split; [destruct (rule_budget W); lra|]. intros y Hy Afford.
      destruct (rule_budget W) as [Spent|[]], (rule_tight W) as [Tight|[]];
        auto using favourites_are_best.
      pose proof (rule_weight W). pose proof (gain_costs y Tight Hy). nra.
    Qed.

    Lemma witness_cheapest : weak = false -> cheapest M p i x.
    Proof.
      intros Full y Hy Good. destruct (rule_tight W) as [Tight|[]]; [|congruence].
      pose proof (rule_weight W). pose proof (gain_costs y Tight Hy). nra.
    Qed.
  End OneAgent.

  Definition certificate s (top lam t : nat -> R) :=
    feasible M s /\ clears M p s /\ forall i, agent M i -> witness i (s i) (top i) (lam i) (t i).
End Soundness.

Theorem weak_certificate_sound M p weak s top lam t :
  well_formed M -> certificate M p weak s top lam t -> weak_equilibrium M p s.
Proof.
  intros Counts (Feasible & Clears & W).
  split; [|split]; eauto using witness_best, feasible_bundle.
Qed.

Theorem certificate_sound M p s top lam t :
  well_formed M -> certificate M p false s top lam t -> equilibrium M p s.
Proof.
  intros Counts Rules. split; [eauto using weak_certificate_sound|].
  destruct Rules as (Feasible & _ & W). eauto using witness_cheapest, feasible_bundle.
Qed.
