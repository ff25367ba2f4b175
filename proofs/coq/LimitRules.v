(** The rules of the format exactmarket/2 imply that a point is an equilibrium with limits. *)
From ExactMarket Require Export LimitWelfare.

Section Rules.
  Variables (M : market) (L : limits) (P Y : pricing).

  Section OneAgent.
    (** She holds [x], and has the allowance [a]. Her witness is [lam], [t], [kappa], and [mu k] for
        her own limit [k]. Regrets are measured from [top]. *)
    Variables (i : nat) (x : nat -> R) (a top lam t kappa : R) (mu : nat -> R).

    Definition gap j :=
      paid L P i j + lam * (top - value M i j) + kappa * paid L Y i j
      + surcharge i (own_limits L) (own L) mu j - t.

    Record limited_witness : Prop := {
      rule_forcing : on_offer M L Y i x;
      rule_allowance : exists z,
        least_costly M (on_offer M L Y i) (paid L P i) z /\ cost M (paid L P i) z = a;
      rule_weight : 0 < lam;
      rule_multiplier : forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
        mu k = 0 \/ 0 <= mu k /\ maximum (own L k) = Some (units M (own L k) x);
      rule_best : forall j, item M j -> available M j -> barred L i j = false ->
        0 <= gap j \/ once L j = true /\ x j = 1;
      rule_tight : forall j, item M j -> x j <> 0 -> gap j <= 0;
      rule_budget :
        cost M (paid L P i) x = budget M i + a \/
        cost M (paid L P i) x <= budget M i + a /\
        forall y, on_offer M L Y i y -> utility M i y <= utility M i x
    }.

    Hypothesis W : limited_witness.

    Lemma least_charge_of_witness :
      least_costly M (on_offer M L Y i) (charge M i (paid L P i) lam) x.
    Proof.
      apply (dual_proves_on_offer _ _ _ _ _ _ kappa (t - lam * top) mu); [apply W|]. split.
      - intros j Hj Available Unbarred.
        replace (reduced _ _ _ _ _ _) with (gap j) by (unfold gap, reduced, charge; ring).
        pose proof (rule_tight W j Hj). unfold settled.
        destruct (rule_best W j Hj Available Unbarred) as [|[]]; intuition lra.
      - intros k Hk Binds. destruct (rule_multiplier W k Hk Binds) as [|[]]; split; auto; lra.
    Qed.

    Lemma limited_witness_best : best_of M (on_offer M L Y i) (paid L P i) (budget M i + a) i x.
    Proof.
      destruct (rule_budget W) as [Spent|[]]; [|split; auto].
      exact (least_charge_best _ _ _ _ _ _ _ (rule_weight W) least_charge_of_witness Spent).
    Qed.

    Lemma limited_witness_cheapest : cheapest_of M (on_offer M L Y i) (paid L P i) i x.
    Proof. exact (least_charge_cheapest _ _ _ _ _ _ (rule_weight W) least_charge_of_witness). Qed.
  End OneAgent.

  Theorem limited_certificate_sound s a (top lam t kappa : nat -> R) (mu : nat -> nat -> R) :
    well_formed M -> keeps_limits M L s -> limits_clear M L P s -> limits_clear M L Y s ->
    (forall i, agent M i -> limited_witness i (s i) (a i) (top i) (lam i) (t i) (kappa i) (mu i)) ->
    limited_equilibrium M L P Y a s /\ forall z, keeps_limits M L z -> ~ dominates M z s.
  Proof.
    intros Counts Kept Prices Forcing W. assert (E : limited_equilibrium M L P Y a s).
    { split; auto; intros i Hi; try apply (W i Hi);
        eauto using limited_witness_best, limited_witness_cheapest. }
    split; [exact E|]. exact (efficient_within_limits _ _ Counts _ _ _ _ E).
  Qed.
End Rules.
