(** An equilibrium is Pareto efficient and, between equals, envy-free. *)
From ExactMarket Require Export Payments.

Section Welfare.
  Variables (M : market) (p : nat -> R).
  Hypothesis Counts : well_formed M.

  Theorem equilibrium_efficient s : equilibrium M p s -> efficient M s.
  Proof.
    intros [(_ & Clears & Best) Cheapest] z Hz [Nobody_loses (i & Hi & Gains)].
    apply (Rle_not_lt _ _ (clearing_spends_most M p s z Clears Hz)), sum_lt with i; auto.
    - intros k Hk. apply Rmult_le_compat_l; [now apply Rlt_le, Counts|].
      apply (Cheapest k Hk); auto using feasible_bundle.
    - apply Rmult_lt_compat_l; auto. destruct (Best i Hi) as [Afford Nothing_better].
      apply Rnot_le_lt. intros Cheap. apply (Rlt_not_le _ _ Gains), Nothing_better; [|lra].
      now apply feasible_bundle.
  Qed.

  (** This needs no cheapest-bundle rule. *)
  Theorem no_envy_of_poorer s i k :
    weak_equilibrium M p s -> agent M i -> agent M k ->
    demand M k = demand M i -> budget M k <= budget M i ->
    utility M i (s k) <= utility M i (s i).
  Proof.
    intros (Feasible & _ & Best) Hi Hk Demand Budget.
    destruct (feasible_bundle M s k Counts Feasible Hk), (Best k Hk).
    apply (Best i Hi); [split; auto|]; lra.
  Qed.

  Theorem equilibrium_envy_free s d b :
    (forall i, agent M i -> demand M i = d /\ budget M i = b) ->
    equilibrium M p s -> envy_free M s.
  Proof.
    intros Equal [Weak _] i k Hi Hk. destruct (Equal i Hi), (Equal k Hk).
    apply no_envy_of_poorer; auto; lra.
  Qed.
End Welfare.
