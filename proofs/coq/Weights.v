(** The rule `weights` of a completeness proof is sound.

    Give the items any weights [y]. If no optimum bundle of one or two items weighs more than
    [most i] for agent [i], then the items together weigh no more than the agents can carry. If they
    weigh just that, nobody takes a bundle that falls short. *)
From ExactMarket Require Export Converse Welfare.

(** What a unit weighs, if a part [r] of it is item [k] and the rest is item [j]. *)
Definition blend (y : nat -> R) j k r := (1 - r) * y j + r * y k.

Section OneAgent.
  Variables (M : market) (p : nat -> R) (i : nat) (x : nat -> R).
  Hypotheses (Hers : bundle M i x) (Demand : 0 < demand M i).
  Hypotheses (Best : best M p i x) (Cheapest : cheapest M p i x).
  Hypothesis Prices : forall j, item M j -> 0 <= p j.

  Let d := demand M i.
  Let b := budget M i / d.

  Definition two j k r l := d * mix r (only j) (only k) l.

  (** One item, or a cheap one and a dear one, that would be a best and cheapest choice. *)
  Definition optimum j k r :=
    item M j /\ item M k /\ 0 < r < 1 /\ (j = k \/ p j < b < p k /\ blend p j k r = b) /\
    bundle M i (two j k r) /\ best M p i (two j k r) /\ cheapest M p i (two j k r).

  Definition takes j k r := x j <> 0 /\ x k <> 0 /\ optimum j k r.

  Lemma dot_two a j k r : item M j -> item M k -> dot (items M) a (two j k r) = blend a j k r * d.
  Proof.
    intros Hj Hk. unfold blend. rewrite <- (dot_only _ a j Hj), <- (dot_only _ a k Hk), <- dot_mix.
    unfold dot, two. rewrite Rmult_comm, sum_scale. apply sum_eq. intros. ring.
  Qed.

  Lemma two_bundle j k r :
    item M j -> item M k -> x j <> 0 -> x k <> 0 -> 0 < r < 1 -> bundle M i (two j k r).
  Proof.
    intros Hj Hk ? ? Hr. assert (0 < d) by exact Demand. split.
    - intros l _. unfold two, mix, only. destruct (Nat.eqb j l), (Nat.eqb k l); nra.
    - intros l Hl Held. apply Hers; auto. unfold two, mix, only in Held.
      destruct (Nat.eqb_spec j l), (Nat.eqb_spec k l); try congruence. lra.
    - rewrite (sum_eq _ _ (fun l => 1 * two j k r l)) by (intros; ring).
      fold (dot (items M) (fun _ => 1) (two j k r)). rewrite dot_two by auto. unfold blend, d. ring.
  Qed.

  Lemma dot_held (a c : nat -> R) :
    (forall j, item M j -> x j <> 0 -> a j = c j) -> dot (items M) a x = dot (items M) c x.
  Proof.
    intros Same.
    apply Rle_antisym; apply weighted_sum; try apply Hers; intros; rewrite Same; auto; lra.
  Qed.

  (** Two of her items are optimum together if they cost what her whole bundle does. *)
  Lemma same_cost_takes j k r :
    item M j -> item M k -> x j <> 0 -> x k <> 0 -> 0 < r < 1 ->
    j = k \/ p j < b < p k /\ blend p j k r = b -> blend p j k r * d = cost M p x -> takes j k r.
  Proof.
    intros Hj Hk Held Held' Hr Shape Cost. pose proof (two_bundle j k r Hj Hk Held Held' Hr) as Two.
    destruct (agent_has_witness M p i x Hers Demand Best false) as (top & lam & t & W); auto.
    destruct (rule_tight _ _ _ _ _ _ _ _ W) as [Tight|[]]; [|easy].
    pose proof (rule_weight _ _ _ _ _ _ _ _ W) as Weight. rewrite <- dot_two in Cost by auto.
    assert (Same : utility M i (two j k r) = utility M i x).
    { pose proof (charge_sum M p i top lam _ Two) as Pair.
      pose proof (charge_sum M p i top lam _ Hers) as Own.
      rewrite (dot_held _ (fun _ => t) Tight), (constant_sum M i) in Own by auto.
      rewrite dot_two in Pair by auto. unfold blend in Pair. rewrite !Tight in Pair by auto.
      unfold cost in *. fold d in Pair, Own. apply Rmult_eq_reg_l with lam; lra. }
    unfold takes, optimum, best, cheapest. fold (cost M p (two j k r)) in Cost. rewrite Same, Cost.
    repeat (split; [assumption|]). exact Cheapest.
  Qed.

  Lemma takes_same_cost j k r : takes j k r -> blend p j k r * d = cost M p x.
  Proof.
    intros (_ & _ & Hj & Hk & _ & _ & Two & [Afford Better] & Least). rewrite <- dot_two by auto.
    destruct Best. apply Rle_antisym; [apply Least|apply Cheapest]; auto.
  Qed.

  (** She spends all, or all her items cost the same. *)
  Lemma spent_or_level :
    cost M p x = b * d \/ forall j, item M j -> x j <> 0 -> p j * d = cost M p x.
  Proof.
    destruct (agent_has_witness M p i x Hers Demand Best false) as (top & lam & t & W); auto.
    destruct W as [_ _ _ [Tight|[]] [Spent|[_ Satiated]]]; try easy.
    - left. rewrite Spent. unfold b, d. field. lra.
    - assert (Level : forall j, item M j -> x j <> 0 -> p j = t).
      { intros j Hj Held. rewrite <- (Tight j), Satiated by auto. ring. }
      right. intros j Hj Held. unfold cost.
      now rewrite (dot_held _ _ Level), (constant_sum M i), Level.
  Qed.

  Variable y : nat -> R.

  (** The points (price, weight) of her items lie under a line through (b, most). *)
  Lemma weights_under_a_line most :
    (forall j k r, takes j k r -> blend y j k r <= most) ->
    exists slope, slope * (cost M p x - b * d) = 0 /\
                  forall j, item M j -> x j <> 0 -> y j <= most + slope * (p j - b).
  Proof.
    intros Bound.
    assert (Single : forall j, item M j -> x j <> 0 -> p j * d = cost M p x -> y j <= most).
    { intros j Hj Held Cost. specialize (Bound j j (1 / 2)). unfold blend in Bound.
      lapply Bound; [lra|]. apply same_cost_takes; auto; unfold blend; lra. }
    destruct spent_or_level as [Spent|Level]; [|exists 0; split; [ring|intros j Hj Held]].
    2: { specialize (Single j Hj Held (Level j Hj Held)). lra. }
    pose (rate j := (y j - most) / (p j - b)).
    assert (Rate : forall j, p j <> b -> y j = most + rate j * (p j - b))
      by (intros; unfold rate; field; lra).
    assert (Pair : forall j k, item M j -> item M k -> x j <> 0 -> x k <> 0 -> p j < b < p k ->
      rate k <= rate j).
    { intros j k Hj Hk ? ? Between. pose (r := (b - p j) / (p k - p j)).
      assert (Part : r * (p k - p j) = b - p j) by (unfold r; field; lra).
      assert (Hr : 0 < r < 1) by nra. assert (Cost : blend p j k r = b) by (unfold blend; lra).
      assert (Taken : takes j k r) by (apply same_cost_takes; auto; now rewrite Cost).
      apply Bound in Taken. unfold blend in Taken. rewrite (Rate j), (Rate k) in Taken by lra.
      assert (Lever : (1 - r) * (p j - b) = - (r * (p k - b))) by lra.
      assert (0 < r * (p k - b)) by nra. apply Rmult_le_reg_r with (r * (p k - b)); auto.
      apply (Rmult_eq_compat_l (rate j)) in Lever. lra. }
    assert (Between : exists slope, forall j, item M j -> x j <> 0 ->
                        (b < p j -> rate j <= slope) /\ (p j < b -> slope <= rate j)).
    { destruct (least_below (fun k => x k <> 0 /\ b < p k) (fun k => - rate k) (items M))
        as [None|(k & Hk & [Held Dear] & Most)]; [intros; lra|..].
      - destruct (least_below (fun _ => True) rate (items M)) as [Empty|(k & _ & _ & Least)]; auto.
        + exists 0. intros j ?%Empty. tauto.
        + exists (rate k). intros j Hj Held. specialize (None j Hj). split; [tauto|auto].
      - exists (rate k). intros j Hj Holds. split; [|auto]. intros ?. apply Ropp_le_cancel. auto. }
    destruct Between as [slope Between]. exists slope. split; [rewrite Spent; ring|].
    intros j Hj Held. specialize (Between j Hj Held). destruct (Req_dec (p j) b) as [Exact|Other].
    - specialize (Single j Hj Held). rewrite Exact in *. lra.
    - rewrite (Rate j Other). destruct (Rlt_dec b (p j)); nra.
  Qed.

  Lemma dot_line most slope :
    dot (items M) (fun j => most + slope * (p j - b)) x = most * d + slope * (cost M p x - b * d).
  Proof.
    unfold d. rewrite <- (bundle_units _ _ _ Hers). unfold cost, dot. generalize (items M).
    induction n as [|n IH]; simpl; [|rewrite IH]; ring.
  Qed.

  Lemma carries_at_most most :
    (forall j k r, takes j k r -> blend y j k r <= most) -> dot (items M) y x <= most * d.
  Proof.
    intros (slope & Balanced & Under)%weights_under_a_line.
    pose proof (weighted_sum M x _ _ (bundle_shares _ _ _ Hers) Under) as Sum.
    rewrite dot_line in Sum. lra.
  Qed.

  Lemma carries_exactly most :
    (forall j k r, takes j k r -> blend y j k r <= most) -> dot (items M) y x = most * d ->
    forall j k r, takes j k r -> blend y j k r = most.
  Proof.
    intros (slope & Balanced & Under)%weights_under_a_line Full j k r Taken.
    assert (On : forall l, item M l -> x l <> 0 -> y l = most + slope * (p l - b)).
    { intros l Hl Held. destruct (Under l Hl Held) as [Short|]; auto. exfalso.
      assert (Less : dot (items M) y x < dot (items M) (fun j => most + slope * (p j - b)) x).
      { apply sum_lt with l; auto; [|apply Rmult_lt_compat_r; eauto using held_positive].
        intros h Hh. destruct (Req_dec (x h) 0) as [->|]; [lra|].
        apply Rmult_le_compat_r; auto. now apply Hers. }
      rewrite dot_line in Less. lra. }
    rewrite <- (takes_same_cost j k r Taken) in Balanced. destruct Taken as (? & ? & ? & ? & _).
    apply Rmult_eq_reg_r with d; [|unfold d; lra]. unfold blend in *. rewrite !On by auto. lra.
  Qed.

  (** So a cell is empty once all of an agent's bundles are dead. *)
  Theorem takes_something : ~ forall j k r, ~ takes j k r.
  Proof.
    intros None. assert (Light : dot (items M) y x <= (dot (items M) y x / d - 1) * d).
    { apply carries_at_most. intros j k r []%None. }
    unfold d in Light. rewrite Rmult_minus_distr_r in Light. unfold Rdiv in Light.
    rewrite Rmult_assoc, Rinv_l in Light; lra.
  Qed.
End OneAgent.

Section Rule.
  Variables (M : market) (p y : nat -> R) (s : nat -> nat -> R).
  Hypotheses (Counts : well_formed M) (Demands : forall i, agent M i -> 0 < demand M i).
  Hypothesis E : equilibrium M p s.

  (** The spare seats go to one more buyer, who takes only what is free. *)
  Variables (most : nat -> R) (most_free : R).
  Hypothesis Bounds : forall i j k r, agent M i -> takes M p i (s i) j k r ->
    blend y j k r <= most i.
  Hypothesis Free : forall j, item M j -> sold M s j < capacity M j -> y j <= most_free.

  Definition spare := sum (items M) (fun j => capacity M j - sold M s j).
  Definition carried :=
    sum (agents M) (fun i => count M i * (most i * demand M i)) + most_free * spare.

  Theorem weights_rule :
    dot (items M) y (capacity M) <= carried /\
    (dot (items M) y (capacity M) = carried ->
     (forall i j k r, agent M i -> takes M p i (s i) j k r -> blend y j k r = most i) /\
     (forall j, item M j -> sold M s j < capacity M j -> y j = most_free)).
  Proof.
    destruct E as [(Feasible & [Prices _] & Best) Cheapest].
    pose (unsold j := capacity M j - sold M s j).
    assert (Split : dot (items M) y (capacity M) = spending M y s + dot (items M) y unsold).
    { rewrite spending_is_revenue. unfold dot, unsold. generalize (items M).
      induction n; simpl; lra. }
    assert (Each : forall i, agent M i ->
      count M i * cost M y (s i) <= count M i * (most i * demand M i)).
    { intros i Hi. apply Rmult_le_compat_l; [now apply Rlt_le, Counts|].
      apply (carries_at_most M p); eauto using feasible_bundle. }
    assert (Left : forall j, item M j -> y j * unsold j <= most_free * unsold j).
    { intros j Hj. unfold unsold. destruct (rule_capacity _ _ Feasible j Hj) as [Seats| ->]; [|lra].
      specialize (Free j Hj Seats). nra. }
    pose proof (sum_le _ _ _ Each). pose proof (sum_le _ _ _ Left).
    unfold carried, spare. fold unsold. rewrite Split, sum_scale. unfold spending, dot in *.
    split; [lra|]. intros Equal. split.
    - intros i j k r Hi. apply carries_exactly; eauto using feasible_bundle.
      destruct (Each i Hi) as [Short|Same]; [pose proof (sum_lt _ _ _ i Each Hi Short); lra|].
      apply Rmult_eq_reg_l in Same; [exact Same|]. now apply Rgt_not_eq, Counts.
    - intros j Hj Seats.
      destruct (Left j Hj) as [Short|Same]; [pose proof (sum_lt _ _ _ j Left Hj Short); lra|].
      unfold unsold in Same. nra.
  Qed.
End Rule.
