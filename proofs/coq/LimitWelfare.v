(** With limits too, an equilibrium is Pareto efficient and, between equals, envy-free. *)
From ExactMarket Require Export Welfare.

Section Welfare.
  Variables (M : market) (L : limits).
  Hypothesis Counts : well_formed M.

  Variables (P Y : pricing) (a : nat -> R) (s : nat -> nat -> R).
  Hypothesis E : limited_equilibrium M L P Y a s.

  (** Forcing takes from an agent only bundles that she could never get. *)
  Theorem forcing_loses_nothing z i : keeps_limits M L z -> agent M i -> on_offer M L Y i (z i).
  Proof. apply feasible_is_on_offer with s; auto; apply E. Qed.

  Theorem efficient_within_limits z : keeps_limits M L z -> ~ dominates M z s.
  Proof.
    intros Kept [Nobody_loses (i & Hi & Gains)].
    destruct (holds_best _ _ _ _ _ _ E i Hi) as [Afford Nothing_better].
    apply (Rlt_not_le _ _ Gains), Nothing_better; [now apply forcing_loses_nothing|].
    apply Rle_trans with (2 := Afford), nobody_pays_more; auto; [apply E|].
    intros k Hk. apply (holds_cheapest _ _ _ _ _ _ E); auto using forcing_loses_nothing.
  Qed.

  (** For two agents with the same allowed bundles, under the same shared limits. *)
  Theorem no_envy_within_limits i k :
    agent M i -> agent M k -> (forall y, allowed M L k y <-> allowed M L i y) ->
    (forall l, (l < shared_limits L)%nat -> binds (shared L l) k = binds (shared L l) i) ->
    budget M k <= budget M i -> utility M i (s k) <= utility M i (s i).
  Proof.
    intros Hi Hk Allowed Shared Budget.
    assert (Cost : forall Q y, cost M (paid L Q k) y = cost M (paid L Q i) y).
    { intros. apply sum_eq. intros j _. unfold paid. do 2 f_equal.
      apply sum_eq. intros l Hl. now rewrite Shared. }
    assert (Offered : forall y, on_offer M L Y k y <-> on_offer M L Y i y).
    { intros y. split; intros [Hy%Allowed Least]; split; auto; intros z Hz%Allowed%Least;
        now rewrite ?Cost in *. }
    destruct (allowance_is_least _ _ _ _ _ _ E i Hi) as (y & [Hy%Offered _] & Mine).
    destruct (allowance_is_least _ _ _ _ _ _ E k Hk) as (z & [_ Least] & Hers).
    destruct (holds_best _ _ _ _ _ _ E k Hk) as [Afford _]. specialize (Least y Hy).
    apply (holds_best _ _ _ _ _ _ E i Hi); [now apply Offered, E|]. rewrite !Cost in *. lra.
  Qed.
End Welfare.
