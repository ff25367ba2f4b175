(** Where prices clear, no feasible allocation costs more in total. So forcing loses nothing. *)
From ExactMarket Require Export Optimality.

Section Plain.
  Variables (M : market) (p : nat -> R).

  Definition spending (s : nat -> nat -> R) :=
    sum (agents M) (fun i => count M i * cost M p (s i)).

  Lemma spending_is_revenue s : spending s = dot (items M) p (sold M s).
  Proof.
    unfold spending, cost, dot, sold.
    erewrite sum_eq by (intros; apply sum_scale). rewrite sum_swap.
    apply sum_eq. intros j _. rewrite sum_scale. apply sum_eq. intros. ring.
  Qed.

  Lemma clearing_spends_most s z : clears M p s -> feasible M z -> spending z <= spending s.
  Proof.
    intros [Price Clearing] [_ _ Capacity]. rewrite !spending_is_revenue.
    apply sum_le. intros j Hj.
    destruct (Clearing j Hj) as [->| ->]; [apply Rmult_le_compat_l; auto|lra].
  Qed.
End Plain.

Section Limited.
  Variables (M : market) (L : limits).
  Hypothesis Counts : well_formed M.

  Definition payments (P : pricing) (s : nat -> nat -> R) :=
    sum (agents M) (fun i => count M i * cost M (paid L P i) (s i)).

  (** What the agents pay is what the items and the shared limits take in. *)
  Lemma payments_are_revenue P s :
    payments P s = spending M (of_item P) s
                   + sum (shared_limits L) (fun k => of_limit P k * used M (shared L k) s).
  Proof.
    unfold payments, spending, used.
    erewrite (sum_eq (shared_limits L)) by (intros; apply sum_scale).
    rewrite sum_swap, <- sum_add. apply sum_eq. intros i _.
    pose (extra := surcharge i (shared_limits L) (shared L) (of_limit P)).
    transitivity (count M i * cost M (of_item P) (s i) + count M i * cost M extra (s i)).
    - rewrite <- Rmult_plus_distr_l. f_equal. unfold cost, dot. rewrite <- sum_add.
      apply sum_eq. intros. apply Rmult_plus_distr_r.
    - f_equal. unfold extra. rewrite surcharge_cost, sum_scale. apply sum_eq. intros k _.
      destruct (binds (shared L k) i); simpl; ring.
  Qed.

  Lemma clearing_pays_most P s z :
    limits_clear M L P s -> keeps_limits M L z -> payments P z <= payments P s.
  Proof.
    intros [Clears Justified] [Feasible _ Kept]. rewrite !payments_are_revenue.
    apply Rplus_le_compat; [now apply clearing_spends_most|].
    apply sum_le. eauto using justified_bound.
  Qed.

  (** So if [z] costs no agent less than [s] does, it costs none more. *)
  Lemma nobody_pays_more P s z :
    limits_clear M L P s -> keeps_limits M L z ->
    (forall i, agent M i -> cost M (paid L P i) (s i) <= cost M (paid L P i) (z i)) ->
    forall i, agent M i -> cost M (paid L P i) (z i) <= cost M (paid L P i) (s i).
  Proof.
    intros Clears Kept No_less i Hi. apply Rnot_lt_le. intros More.
    apply (Rle_not_lt _ _ (clearing_pays_most P s z Clears Kept)), sum_lt with i; auto.
    - intros k Hk. apply Rmult_le_compat_l; auto. now apply Rlt_le, Counts.
    - apply Rmult_lt_compat_l; auto.
  Qed.

  Lemma feasible_is_on_offer Y s z i :
    limits_clear M L Y s -> (forall k, agent M k -> on_offer M L Y k (s k)) ->
    keeps_limits M L z -> agent M i -> on_offer M L Y i (z i).
  Proof.
    intros Clears Offered Kept Hi. split; [now apply Kept|]. intros y Hy.
    apply Rle_trans with (cost M (paid L Y i) (s i)); [|now apply Offered].
    apply nobody_pays_more; auto. intros k Hk. apply Offered; auto. now apply Kept.
  Qed.
End Limited.
